"""An uncoded OFDM link in Sionna, run by the Python of Sionna's own environment.

The first line of input is the link as JSON. Each later line names a job, which is run for a
moment and answered with its CPU seconds, bits and bit errors.
"""

import json
import sys
import time

import torch
from sionna.phy import channel, config, mapping, ofdm

TURN_SECONDS = 0.3


class Link:
    """Sionna's blocks with our block-fading taps and one-tap equaliser, which are both cheaper
    than its own TDL model and LMMSE equaliser."""

    def __init__(self, fft_size, used, prefix, symbols, tap_powers, snr_db):
        self.symbols, self.used, self.guard = symbols, used, (fft_size - used) // 2
        self.noise = 10 ** (-snr_db / 10)
        self.amplitudes = torch.tensor(tap_powers).sqrt()
        self.delays = torch.arange(len(tap_powers)) / (15e3 * fft_size)
        self.frequencies = channel.subcarrier_frequencies(used, 15e3)
        self.source, self.mapper = mapping.BinarySource(), mapping.Mapper("qam", 2)
        self.demapper = mapping.Demapper("maxlog", "qam", 2, hard_out=True)
        self.modulator = ofdm.OFDMModulator(prefix)
        self.demodulator = ofdm.OFDMDemodulator(fft_size, 0, prefix)
        self.in_time = channel.ApplyTimeChannel(symbols * (fft_size + prefix), len(tap_powers))
        self.in_frequency = channel.ApplyOFDMChannel()

    def run(self, trials, domain):
        """Return the bits sent and those wrong. The frequency domain skips the waveform."""
        bits = self.source([trials, 1, 1, self.symbols, 2 * self.used])
        taps = torch.randn(trials, len(self.delays), dtype=torch.complex64) * self.amplitudes
        response = channel.cir_to_ofdm_channel(
            self.frequencies,
            taps.reshape(trials, 1, 1, 1, 1, -1, 1),
            self.delays.expand(trials, 1, 1, -1),
        )
        if domain == "frequency":
            heard = self.in_frequency(self.mapper(bits), response, self.noise)
        else:
            heard = self._through_time(self.mapper(bits), taps)
        decided = self.demapper(heard / response[:, 0, 0], torch.tensor(self.noise))
        return bits.numel(), int((decided != bits).sum())

    def _through_time(self, grid, taps):
        samples = self.modulator(torch.nn.functional.pad(grid, (self.guard, self.guard)))
        length = samples.shape[-1] + taps.shape[1] - 1
        held = taps.reshape(len(taps), 1, 1, 1, 1, 1, -1).expand(-1, -1, -1, -1, -1, length, -1)
        heard = self.demodulator(self.in_time(samples, held, self.noise))
        return heard[..., self.guard : self.guard + self.used]


def main():
    torch.set_num_threads(1)
    torch.set_grad_enabled(False)
    torch.manual_seed(1)
    config.seed = 1
    link = Link(**json.loads(input()))
    for line in sys.stdin:
        trials, domain = json.loads(line)
        start, counts = time.process_time(), []
        while time.process_time() - start < TURN_SECONDS:
            counts.append(link.run(trials, domain))
        print(
            json.dumps([time.process_time() - start, *map(sum, zip(*counts, strict=True))]),
            flush=True,
        )


if __name__ == "__main__":
    main()
