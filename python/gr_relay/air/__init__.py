"""The virtual air: the medium that nodes share when they have no radios."""
