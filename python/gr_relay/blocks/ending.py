"""Ending a flowgraph's program when its Error Meter has counted enough."""

import atexit
import json
import threading
import time
from typing import Any

from gr_relay.bindings.link_blocks import error_meter

_POLL_SECONDS = 0.02


def end_with(flowgraph: Any, meter: error_meter, bits: int) -> None:
    """If ``bits`` is above 0, end once the meter is done, and print its count as the last line.

    The line is JSON with the keys ``bits`` and ``errors``. A flowgraph with a window closes it.
    """
    if bits <= 0:
        return
    atexit.register(lambda: print(json.dumps({"bits": meter.bits(), "errors": meter.errors()})))
    if hasattr(flowgraph, "closeEvent"):
        _close_when_done(flowgraph, meter)
    else:
        threading.Thread(target=_stop_when_done, args=(flowgraph, meter), daemon=True).start()


def _close_when_done(window: Any, meter: error_meter) -> None:
    from PyQt5.QtCore import QTimer

    def look() -> None:
        if meter.is_done():
            window.close()

    timer = QTimer(window)
    timer.timeout.connect(look)
    timer.start(round(1000 * _POLL_SECONDS))


def _stop_when_done(flowgraph: Any, meter: error_meter) -> None:
    while not meter.is_done():
        time.sleep(_POLL_SECONDS)
    flowgraph.stop()
