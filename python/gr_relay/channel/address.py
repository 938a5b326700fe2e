"""Where a virtual air listens."""

import ipaddress
import os
import re

DEFAULT_ADDRESS = "tcp://127.0.0.1:19150"

_MAX_IPC_BYTES = 107  # of sockaddr_un
_TCP = re.compile(r"(?:tcp://)?(?P<host>[\w.-]+|\*):(?P<port>\d{1,5}|\*)", re.IGNORECASE | re.ASCII)


def check_address(typed: str) -> str:
    """Return the address as ZMQ spells it; raise ``ValueError`` if it is none."""
    typed = typed.strip()
    if typed.lower().startswith("ipc://"):
        path = typed[len("ipc://") :]
        if not 0 < len(os.fsencode(path)) <= _MAX_IPC_BYTES:
            raise ValueError(f"an ipc:// path needs 1 to {_MAX_IPC_BYTES} bytes")
        return f"ipc://{path}"
    found = _TCP.fullmatch(typed)
    if not found or (found["port"] != "*" and int(found["port"]) > 65535):
        raise ValueError(f"{typed!r} is no address; write it as {DEFAULT_ADDRESS} or ipc://PATH")
    host = found["host"].lower()
    return f"tcp://{'127.0.0.1' if host == 'localhost' else host}:{found['port']}"


def is_local(address: str) -> bool:
    """Whether only this machine can reach an address that `check_address` returned."""
    found = _TCP.fullmatch(address)
    if found is None:
        return address.startswith("ipc://")
    try:
        return ipaddress.ip_address(found["host"]).is_loopback
    except ValueError:
        return False
