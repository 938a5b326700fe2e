"""BPSK over one flat fade: a scheme in a user's own file, with closed forms to check against."""

import os
import signal
import time
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field
from scipy.special import exp1, ndtr

from gr_relay.schemes import Scheme
from gr_relay.schemes.api.figures import Claim, Curve, Figure
from gr_relay.schemes.api.simulation import BER, RATE, Errors, Simulation
from gr_relay.support.settings import Settings


class ToySettings(Settings):
    fading: bool = Field(True, description="Rayleigh, or a fixed gain.")
    bits: int = Field(64, description="In a trial.")
    note: str = Field("", description="Any text, or the folder for a stall.")
    stall_at_db: float = Field(1000, description="Here workers sign in and wait for a file go.")
    fault: Literal["no", "raise", "shape", "nan", "die"] = Field("no", description="A bug.")


class Toy(Simulation):
    batch_size = 100

    def run(self, rng, trials, snr_db):
        settings = self.settings
        while snr_db == settings.stall_at_db and not Path(settings.note, "go").exists():
            Path(settings.note, str(os.getpid())).touch()
            time.sleep(0.02)
        if settings.fault == "raise":
            raise ZeroDivisionError("a bug of the user's")
        if settings.fault == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        chance = ndtr(-np.sqrt(2 * self._snrs(rng, trials + (settings.fault == "shape"), snr_db)))
        return {BER: Errors(rng.binomial(settings.bits, chance), settings.bits)}

    def analyse(self, rng, trials, snr_db):
        rates = np.log2(1 + self._snrs(rng, trials, snr_db))
        return {RATE: rates * np.nan if self.settings.fault == "nan" else rates}

    def theory(self, snr_db):
        snr = 10 ** (snr_db / 10)
        if not self.settings.fading:
            return {BER: ndtr(-np.sqrt(2 * snr)), RATE: np.log2(1 + snr)}
        rate = np.exp(1 / snr) * exp1(1 / snr) / np.log(2)
        return {BER: (1 - np.sqrt(snr / (1 + snr))) / 2, RATE: rate}

    def reproduce(self, lab):
        faded = lab.curve("faded", "", BER, range(0, 21, 5), trials=20_000)
        yield Figure("ber", "BPSK", BER.label, [faded])
        corner = lab.value("fading=off", RATE, 0)
        region = Curve("region", np.array([0, corner, corner]), np.array([corner, corner, 0]))
        yield Figure("region", "Rate region", "R2", [region], x_label="R1")
        for order in (1, 2):
            found = faded.diversity(10, 20)
            yield Claim("Diversity", str(order), f"{found:.1f}", abs(found - order) < 0.2)

    def _snrs(self, rng, trials, snr_db):
        gains = rng.exponential(size=trials) if self.settings.fading else np.ones(trials)
        return gains * 10 ** (snr_db / 10)


SCHEME = Scheme("toy", "BPSK over one fade", ToySettings, Toy)
