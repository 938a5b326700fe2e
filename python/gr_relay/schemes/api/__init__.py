"""What a scheme is made of."""
