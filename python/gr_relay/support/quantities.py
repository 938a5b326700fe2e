"""Numbers, quantities and switches as people type them: ``915M``, ``"20 dB"``, ``on``.

Every function returns the value in base units or raises ``ValueError`` with the cause and the
cure. Nothing ambiguous is guessed.
"""

import math
import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real

_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,4})?)\s*(.*)", re.DOTALL)
_DIGIT_GROUP = re.compile(r"(?<=\d)(?:_(?=\d)|[ '](?=\d{3}(?!\d)))")
_COMMA_GROUPS = re.compile(r"^[+-]?\d{1,3}(?:,\d{3}){2,}(?![\d,])")
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-"))

# Units in lower case, each with its power of ten.
_PREFIXES = {"": 0, "k": 3, "m": 6, "g": 9}
_HERTZ = {prefix + unit: power for prefix, power in _PREFIXES.items() for unit in ("", "hz")}
_SAMPLES_PER_SECOND = _HERTZ | {
    prefix + unit: power for prefix, power in _PREFIXES.items() for unit in ("s/s", "sa/s", "sps")
}
_SECONDS = {"": 0, "second": 0, "seconds": 0} | {
    prefix + unit: power
    for prefix, power in {"": 0, "m": -3, "u": -6, "\u03bc": -6, "n": -9}.items()
    for unit in ("s", "sec")
}
_SWITCH = dict.fromkeys(("on", "yes", "true", "1"), True) | dict.fromkeys(
    ("off", "no", "false", "0"), False
)

LOWEST_CARRIER_HZ = 1e6
HIGHEST_CARRIER_HZ = 300e9
LOWEST_SAMPLE_RATE = 1e4
HIGHEST_SAMPLE_RATE = 1e9


def clean(text: str) -> str:
    """Undo what word processors do to text: odd spaces, typographic minus signs."""
    return unicodedata.normalize("NFKC", text).translate(_DASHES).strip()


def parse_number(value: object) -> float:
    """Return a finite number that has no unit."""
    return _scaled(value, {"": 0}, "a number, such as 2.5")


def parse_integer(value: object) -> int:
    """Return a whole number; ``1e6`` and ``128.0`` count as whole."""
    number, unit = _split(value, "a whole number")
    if unit or number != number.to_integral_value():
        raise ValueError(f"{value!r} is not a whole number")
    return int(number)


def parse_switch(value: object) -> bool:
    """Return on/off, yes/no, true/false or 1/0 as a bool."""
    state = _SWITCH.get(clean(str(value)).lower())
    if state is None:
        raise ValueError(f"{value!r} is not a switch; write on or off")
    return state


def parse_decibels(value: object) -> float:
    """Return a level in dB: ``20`` or ``"20 dB"``."""
    return _scaled(value, {"": 0, "db": 0}, "a level, such as 20 or '20 dB'")


def parse_seconds(value: object) -> float:
    """Return a time in seconds: ``0.02`` or ``"20 ms"``."""
    return _scaled(value, _SECONDS, "a time, such as 0.02 or '20 ms'")


def parse_hertz(value: object) -> float:
    """Return an offset, a spacing or a Doppler shift in Hz: ``5``, ``15k``, ``"-2 MHz"``."""
    expected = "a frequency, such as 5 or '15 kHz'"
    unit = _split(value, expected)[1]
    # Both milli and mega make sense here, so the letter case has to tell them apart.
    if unit in ("m", "mhz"):
        raise ValueError(f"{value!r} is ambiguous; write MHz for megahertz or mHz for millihertz")
    return _scaled(value, {"mhz": -3} if unit == "mHz" else _HERTZ, expected)


def parse_frequency(value: object) -> float:
    """Return a carrier frequency in Hz: ``915e6``, ``915M`` or ``"915 MHz"``."""
    expected = "a carrier frequency, such as 915e6 or '915 MHz'"
    hertz = _scaled(value, _HERTZ, expected)
    if 0 < hertz < LOWEST_CARRIER_HZ and not _split(value, expected)[1]:
        likely = "GHz" if hertz < 10 else "MHz" if hertz < 1e5 else "kHz"
        raise ValueError(f"{value} is ambiguous without a unit; write, say, '{hertz:g} {likely}'")
    if not LOWEST_CARRIER_HZ <= hertz <= HIGHEST_CARRIER_HZ:
        raise ValueError(f"{value!r} is outside the limits of a carrier, 1 MHz to 300 GHz")
    return hertz


def parse_sample_rate(value: object) -> float:
    """Return samples per second: ``1.92e6``, ``1.92M`` or ``"1.92 MS/s"``."""
    expected = "a sample rate, such as 1.92e6 or '1.92 MS/s'"
    rate = _scaled(value, _SAMPLES_PER_SECOND, expected)
    if 0 < rate < LOWEST_SAMPLE_RATE and not _split(value, expected)[1]:
        likely = "MS/s" if rate < 100 else "kS/s"
        raise ValueError(f"{value} is ambiguous without a unit; write, say, '{rate:g} {likely}'")
    if not LOWEST_SAMPLE_RATE <= rate <= HIGHEST_SAMPLE_RATE:
        raise ValueError(f"{value!r} is outside the limits of a sample rate, 10 kS/s to 1 GS/s")
    return rate


def _scaled(value: object, powers_of_ten: Mapping[str, int], expected: str) -> float:
    number, unit = _split(value, expected)
    power = powers_of_ten.get(unit.lower().replace(" ", ""))
    if power is None:
        raise ValueError(f"{value!r} has the unit {unit!r}, which does not fit; write {expected}")
    # Scaling in decimal makes "1.92 M" and 1.92e6 the very same float.
    result = float(number.scaleb(power))
    if not math.isfinite(result):
        raise ValueError(f"{value!r} is too large")
    return result


def _split(value: object, expected: str) -> tuple[Decimal, str]:
    """Return the number in `value` and the text that follows it."""
    if isinstance(value, bool) or not isinstance(value, (str, Real)):
        raise ValueError(f"{value!r} is not {expected}")
    text = _DIGIT_GROUP.sub("", clean(str(value)))
    text = _COMMA_GROUPS.sub(lambda groups: groups[0].replace(",", ""), text)
    if re.match(r"[+-]?[\d.]*,\d", text):
        raise ValueError(
            f"the comma in {value!r} is ambiguous; write a decimal point, "
            "and no thousands separator"
        )
    match = _NUMBER.fullmatch(text)
    if match is None:
        raise ValueError(f"{value!r} is not {expected}")
    number = Decimal(match[1])
    if not math.isfinite(float(number)):
        raise ValueError(f"{value!r} is too large")
    return number, match[2]
