"""Bytes to symbols and back, and network coding."""
