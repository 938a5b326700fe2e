"""Compiled modules: kernels for NumPy, and blocks (``*_blocks``) for flowgraphs."""
