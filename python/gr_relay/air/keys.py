"""The secret that an air and its nodes share beyond loopback."""

import os
from pathlib import Path

import zmq


def create_key(path: Path) -> None:
    """Write a fresh CURVE secret key that only this user can read. Never replaces a file."""
    _, secret = zmq.curve_keypair()
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        file.write(secret + b"\n")
