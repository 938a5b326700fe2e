"""One direction of a USRP. UHD coerces what it cannot do, so every value is read back."""

import math
from functools import partial

from gnuradio import uhd

from gr_relay.radio.usrp.clocks import becomes_true
from gr_relay.support.errors import InputError

_RATE_TOLERANCE = 1e-7  # relative: far below any oscillator's error
_FREQUENCY_TOLERANCE_HZ = 50.0  # the synthesisers' and the DSP's resolution is finer


class FrontEnd:
    """The channels of a gr-uhd source or sink. `direction` is ``rx`` or ``tx``."""

    def __init__(
        self, block: uhd.usrp_block, direction: str, channels: int, lo_offset: float
    ) -> None:
        self._block = block
        self._direction = direction
        self._channels = range(channels)
        self._lo_offset = lo_offset

    def set_rate(self, rate: float) -> None:
        self._block.set_samp_rate(rate)
        actual = self._block.get_samp_rate()
        if not math.isclose(actual, rate, rel_tol=_RATE_TOLERANCE):
            clock = self._block.get_clock_rate()
            offered = " or ".join(f"{r:.10g}" for r in rates_near(rate, actual, clock))
            raise InputError(
                f"the device cannot sample at {rate / 1e6:g} MS/s with its {clock / 1e6:g} MHz "
                f"master clock; set radio.rate to {offered} on every node, or radio.master_clock "
                "to a multiple of the rate"
            )

    def set_antenna(self, name: str) -> None:
        for channel in self._channels:
            offered = [antenna for antenna in self._block.get_antennas(channel) if antenna]
            if not offered:  # boards such as the BasicTX have no switch
                continue
            if name not in offered:
                raise InputError(
                    f"the device has no {self._direction}_antenna {name!r}; "
                    f"it has {', '.join(offered)}"
                )
            self._block.set_antenna(name, channel)

    def set_gain(self, gain: float) -> None:
        """Set the gain in dB, to the device's nearest step."""
        for channel in self._channels:
            limits = self._block.get_gain_range(channel)
            if not limits.start() <= gain <= limits.stop():
                raise InputError(
                    f"{self._direction}_gain {gain:g} dB is outside the device's range, "
                    f"{limits.start():g} to {limits.stop():g} dB"
                )
            self._block.set_gain(gain, channel)

    def tune(self, frequency: float) -> None:
        """Put the LO, and so DC, beside the carrier; the device's DSP makes up the rest."""
        for channel in self._channels:
            limits = self._block.get_freq_range(channel)
            if not limits.start() <= frequency <= limits.stop():
                raise InputError(
                    f"{frequency / 1e6:g} MHz is outside the device's range, "
                    f"{limits.start() / 1e6:g} to {limits.stop() / 1e6:g} MHz"
                )
            self._block.set_center_freq(uhd.tune_request(frequency, self._lo_offset), channel)

    def check_tuning(self, frequency: float) -> None:
        for channel in self._channels:
            actual = self._block.get_center_freq(channel)
            if abs(actual - frequency) > _FREQUENCY_TOLERANCE_HZ:
                raise InputError(
                    f"the device tuned to {actual / 1e6:.6f} MHz instead of "
                    f"{frequency / 1e6:.6f} MHz; try a smaller lo_offset"
                )
            if not becomes_true(partial(self._is_locked, channel)):
                raise InputError(
                    f"the device's {self._direction} LO does not lock at {frequency / 1e6:g} MHz; "
                    "check its reference clock, or try another frequency"
                )

    def _is_locked(self, channel: int) -> bool:
        if "lo_locked" not in self._block.get_sensor_names(channel):
            return True
        return self._block.get_sensor("lo_locked", channel).to_bool()


def rates_near(wanted: float, coerced: float, master_clock: float) -> list[float]:
    """The rate that the device chose, and its neighbour on the other side of the wanted one.

    The neighbour divides the master clock by a multiple of four, or of two up to 256: those
    suit the half-band filters of every USRP.
    """
    divisor = master_clock / wanted
    step = 4 if divisor > 256 else 2
    other = step * (math.floor if coerced < wanted else math.ceil)(divisor / step)
    if not 0 < other <= 512 or math.isclose(master_clock / other, wanted):
        return [coerced]
    return sorted({coerced, master_clock / other})
