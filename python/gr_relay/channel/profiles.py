"""Power delay profiles by name: the standard ones, and measured ones in files."""

from collections.abc import Iterable

from gr_relay.channel.measured import read_profile
from gr_relay.channel.paths import MAX_DELAY_SAMPLES, MAX_PATHS, DelayProfile
from gr_relay.support.errors import InputError
from gr_relay.support.spelling import match_name, suggest

__all__ = [
    "MAX_DELAY_SAMPLES",
    "MAX_PATHS",
    "PROFILES",
    "DelayProfile",
    "delay_profile",
    "profile_name",
]


def _standard(name: str, nanoseconds: Iterable[int], powers_db: Iterable[float]) -> DelayProfile:
    delays = (delay * 1e-9 for delay in nanoseconds)
    return DelayProfile.from_decibels(delays, powers_db, "seconds", name)


PROFILES = {
    profile.name: profile
    for profile in (
        DelayProfile((0,), (1,), fading=False, name="awgn"),
        DelayProfile((0,), (1,), name="rayleigh"),
        # 3GPP TS 36.104, annex B.2
        _standard("epa", (0, 30, 70, 90, 110, 190, 410), (0, -1, -2, -3, -8, -17.2, -20.8)),
        _standard(
            "eva",
            (0, 30, 150, 310, 370, 710, 1090, 1730, 2510),
            (0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9),
        ),
        _standard(
            "etu",
            (0, 50, 120, 200, 230, 500, 1600, 2300, 5000),
            (-1, -1, -1, 0, 0, 0, -3, -5, -7),
        ),
        # ITU-R M.1225, annex 2
        _standard("ped-a", (0, 110, 190, 410), (0, -9.7, -19.2, -22.8)),
        _standard("ped-b", (0, 200, 800, 1200, 2300, 3700), (0, -0.9, -4.9, -8, -7.8, -23.9)),
        _standard("veh-a", (0, 310, 710, 1090, 1730, 2510), (0, -1, -9, -10, -15, -20)),
        _standard("veh-b", (0, 300, 8900, 12900, 17100, 20000), (-2.5, 0, -12.8, -10, -25.2, -16)),
    )
}


def profile_name(typed: str) -> str:
    """Return the standard name that `typed` spells, or `typed` itself if it names a CSV file."""
    if typed.lower().endswith(".csv"):
        return typed
    name = match_name(typed, PROFILES)
    if name is None:
        raise InputError(f"{typed!r} is no .csv file and no profile; {suggest(typed, PROFILES)}")
    return name


def delay_profile(name: str) -> DelayProfile:
    """Return a standard profile by its name, or the measured one in a ``.csv`` file."""
    name = profile_name(name)
    return PROFILES[name] if name in PROFILES else read_profile(name)
