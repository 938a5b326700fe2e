"""A USRP's reference, its time, and how quickly the host can reach it.

Deadlines run on the device's clock where they can, so a busy host does not miss them.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise

from gnuradio import uhd

from gr_relay.scenario.radios import RadioSettings
from gr_relay.support.errors import InputError

_POLL_SECONDS = 0.01
_LOCK_POLLS = 300
_PPS_PATIENCE_SECONDS = 1.5
_COMMAND_LEAD_SECONDS = 0.1
_ROUND_TRIPS = 50
_PACKET_SAMPLES = 2040  # a USB 3 packet; a network packet holds fewer


def becomes_true(is_locked: Callable[[], bool]) -> bool:
    """Poll a lock sensor for a few seconds."""
    for _ in range(_LOCK_POLLS):
        if is_locked():
            return True
        time.sleep(_POLL_SECONDS)
    return False


def set_up_clocks(usrp: uhd.usrp_block, settings: RadioSettings) -> None:
    """Lock to the reference, and for a shared clock start the time on a PPS edge."""
    shared = settings.sync == "shared-clock"
    clock_source = settings.clock_source or ("external" if shared else None)
    time_source = settings.time_source or (clock_source if shared else None)
    for board in range(usrp.get_num_mboards()):
        if clock_source:
            _check_source("clock_source", clock_source, usrp.get_clock_sources(board))
            usrp.set_clock_source(clock_source, board)
            _await_reference(usrp, clock_source, board)
        if time_source:
            _check_source("time_source", time_source, usrp.get_time_sources(board))
            usrp.set_time_source(time_source, board)
    if time_source in (None, "none", "mimo"):  # over a MIMO cable, time comes from the peer
        return
    # Just after one edge there is a whole second in which to arm every board for the next.
    _await_pps(usrp, time_source)
    usrp.set_time_next_pps(uhd.time_spec(0.0))
    _await_pps(usrp, time_source)


def _check_source(key: str, source: str, offered: list[str]) -> None:
    if source not in offered:
        raise InputError(f"the device has no {key} {source!r}; it has {', '.join(offered)}")


def _await_reference(usrp: uhd.usrp_block, source: str, board: int) -> None:
    sensor = "mimo_locked" if source == "mimo" else "ref_locked"
    if source == "internal" or sensor not in usrp.get_mboard_sensor_names(board):
        return
    if not becomes_true(lambda: usrp.get_mboard_sensor(sensor, board).to_bool()):
        raise InputError(
            f"the device does not lock to its {source} 10 MHz reference; "
            "check the cable and its level, or use sync=beacon"
        )


def _await_pps(usrp: uhd.usrp_block, source: str) -> None:
    edge = usrp.get_time_last_pps().get_real_secs()
    deadline = _now(usrp) + _PPS_PATIENCE_SECONDS
    while usrp.get_time_last_pps().get_real_secs() == edge:
        if _now(usrp) > deadline:
            raise InputError(
                f"no PPS arrives from the {source} time source; check the cable, or use sync=beacon"
            )
        time.sleep(_POLL_SECONDS)


def _now(usrp: uhd.usrp_block) -> float:
    return usrp.get_time_now().get_real_secs()


@contextmanager
def timed_commands(usrp: uhd.usrp_block) -> Iterator[None]:
    """Make the commands inside take hold at one instant, and wait for it."""
    instant = _now(usrp) + _COMMAND_LEAD_SECONDS
    usrp.set_command_time(uhd.time_spec(instant), uhd.ALL_MBOARDS)
    try:
        yield
    finally:
        usrp.clear_command_time(uhd.ALL_MBOARDS)
    time.sleep(max(0.0, instant - _now(usrp)))


def check_turnaround(usrp: uhd.usrp_block, settings: RadioSettings) -> float:
    """Return the least possible turnaround in seconds, and refuse a setting below it.

    An answer needs at least one packet of samples to fill, and a trip to the host and back.
    The trip is timed by reading the device's clock again and again, so nothing is sent.
    """
    readings = [_now(usrp) for _ in range(_ROUND_TRIPS + 1)]
    trips = sorted(later - earlier for earlier, later in pairwise(readings))
    floor = trips[_ROUND_TRIPS * 9 // 10] + _PACKET_SAMPLES / settings.rate
    if settings.turnaround < floor:
        raise InputError(
            f"the turnaround of {1e3 * settings.turnaround:g} ms is too short: the device and its "
            f"link alone need {1e3 * floor:.1f} ms; try radio.turnaround={math.ceil(2e3 * floor)}ms"
        )
    return floor
