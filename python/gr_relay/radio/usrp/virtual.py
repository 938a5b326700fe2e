"""How UHD comes to know the virtual USRP, and how a node asks for its own."""

import ctypes
from functools import cache
from urllib.parse import quote

from gr_relay.radio.port import RadioPort
from gr_relay.support import paths
from gr_relay.support.errors import InputError

DEVICE_TYPE = "relay_virtual"


@cache
def load_plug_in() -> ctypes.CDLL:
    """Register the device with UHD; ``UHD_MODULE_PATH`` only counts before UHD has loaded."""
    try:
        return ctypes.CDLL(str(paths.uhd_module()))
    except OSError as error:
        raise InputError(f"the virtual USRP cannot be loaded ({error}); rebuild it") from None


def device_args(port: RadioPort) -> str:
    """The UHD device arguments of this node's virtual USRP."""
    settings = port.settings
    values = {
        "type": DEVICE_TYPE,
        "air": port.air_address,
        "node": port.name,
        "key": port.air_key or "",
        "wiring": ":".join(map(str, port.channels)),
        "promises": 1,
        "channels": max(2, max(port.channels) + 1),
        "loop_delay": settings.loop_delay,
        "dc_offset": settings.dc_offset,
        "leakage": settings.leakage,
        "host_latency": settings.host_latency,
        "inject_overflows": settings.inject_overflows,
        "inject_late": settings.inject_late,
    }
    return ",".join(
        f"{key}={quote(str(value), safe=':/')}" for key, value in values.items() if value != ""
    )
