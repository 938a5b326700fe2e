"""A node's estimate of the master's clock and carrier, in terms of its own."""

import math

FORGETTING = 0.8
MAX_WEIGHT = 300.0  # above 25 dB the fading limits an estimate, not the noise
CALIBRATION_FRAMES = 6


class Tracker:
    """The gain of an average that weights by SNR and forgets: w / (w + 0.8 w' + 0.64 w'' + ...)."""

    def __init__(self) -> None:
        self._weight = 0.0

    def gain(self, snr_db: float) -> float:
        weight = min(10 ** (min(max(snr_db, -30), 100) / 10), MAX_WEIGHT)
        self._weight = FORGETTING * self._weight + weight
        return weight / self._weight


class Timebase:
    """Maps the master's sample count n to this node's: ``local = anchor + (n - n0) (1 + e)``.

    One oscillator drives carrier and sample clock, so the clock error is e = -cfo / carrier.
    With a shared clock both are zero, and only the radios' fixed delay is left to learn.
    """

    def __init__(self, sample_rate: float, rx_frequency: float, tx_frequency: float) -> None:
        self._sample_rate = sample_rate
        self._rx_frequency = rx_frequency
        self._tx_ratio = tx_frequency / rx_frequency
        self._anchor = (0.0, 0.0)  # (master's count, local count)
        self._phase_anchor = (0.0, 0.0)  # (local count, carrier cycles)
        self._tracker = Tracker()
        self._delays: list[float] = []
        self.cfo_hz = 0.0
        """The master's carrier less this node's, on the receive band."""
        self.advance = 0.0
        """Samples by which this node sends early, so that its parent hears it on time."""
        self.steps = 0.0
        """The sum of the steps, in samples, by which beacons have steered the timing."""
        self.listen_delay = 0
        """Samples by which bursts come late on a shared clock."""

    @property
    def clock_error(self) -> float:
        return -self.cfo_hz / self._rx_frequency

    def local(self, master: float) -> float:
        return self._anchor[1] + (master - self._anchor[0]) * (1 + self.clock_error)

    def master(self, local: float) -> float:
        return self._anchor[0] + (local - self._anchor[1]) / (1 + self.clock_error)

    def set(self, master: float, local: float) -> None:
        """Jump, and let the next beacon count as the first."""
        self._anchor = (master, local)
        self._tracker = Tracker()

    def follow(self, master: float, arrival: float, cfo_hz: float, snr_db: float, now: int) -> None:
        """Steer towards a beacon sent at ``master`` and heard at ``arrival``.

        The carrier correction changes its frequency at ``now`` and keeps its phase there.
        """
        gain = self._tracker.gain(snr_db)
        expected = self.local(master)
        self._phase_anchor = (now, self._cycles(now))
        step = gain * (arrival - expected)
        self._anchor = (master, expected + step)
        self.steps += step
        self.cfo_hz += gain * (cfo_hz - self.cfo_hz)

    def calibrate(self, master: float, arrival: float) -> None:
        """Learn the fixed delay from the first frames, then hold it so that phases stay put."""
        if len(self._delays) < CALIBRATION_FRAMES:
            self._delays.append(arrival - self.local(master))
            self.listen_delay = round(sum(self._delays) / len(self._delays))

    def rx_correction(self, local: int) -> dict[str, float]:
        return self._rotation(local, -1.0)

    def tx_correction(self, local: int) -> dict[str, float]:
        return self._rotation(local, self._tx_ratio)

    def _rotation(self, local: int, factor: float) -> dict[str, float]:
        """``rotation`` in cycles per sample, and ``phase`` in cycles at sample ``local``."""
        return {
            "rotation": factor * self.cfo_hz / self._sample_rate,
            "phase": math.remainder(factor * self._cycles(local), 1.0),
        }

    def _cycles(self, local: float) -> float:
        since, cycles = self._phase_anchor
        return cycles + (local - since) * self.cfo_hz / self._sample_rate
