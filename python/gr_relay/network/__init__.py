"""Many nodes at once: launching them, measuring through them and reporting on them."""
