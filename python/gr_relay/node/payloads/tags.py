"""The first byte of a flow's message says what it is, so a receiver needs no set-up."""

FILE_NAME = b"N"
FILE_DATA = b"D"
FILE_END = b"E"
"""Followed by the SHA-256 of the data."""
DATAGRAM = b"P"
"""Alone, it announces a flow that has no end."""
