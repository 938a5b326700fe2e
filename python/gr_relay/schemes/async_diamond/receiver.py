"""A terminal's stages around cut-and-accumulate and the Viterbi detector."""

import numpy as np

from gr_relay.channel.fading import Samples, convolve
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.slots.training import clean
from gr_relay.schemes.async_diamond.amplifier import snr_db
from gr_relay.schemes.async_diamond.exchange import RELAYS
from gr_relay.schemes.async_diamond.hops import excerpt
from gr_relay.schemes.async_diamond.layout import RELAY_ITSELF, Layout
from gr_relay.schemes.async_diamond.sounding import Path, Sounder, Sounding
from gr_relay.schemes.async_diamond.timing import Cuts, Times, align, phasors


class Survey:
    """Measures both relays' delays and channels, chooses the case, and prepares the later stages.

    Behind full-duplex relays the terminal's echo has its own block edges, and is removed here, in
    time. Otherwise it shares the partner's bursts, and is left in the metadata for ``remove_echo``.
    """

    def __init__(self, layout: Layout, terminal: int) -> None:
        self._layout, self._shape = layout, layout.shape
        self._own, self._partner = terminal, 1 - terminal
        self._sounder = Sounder(layout)
        self._active = np.isin(np.arange(layout.shape.size), layout.used).astype(np.float32)

    def __call__(self, window: Pdu) -> Pdu:
        layout = self._layout
        samples = excerpt(clean(window.data)[0], 0, layout.samples + 2 * layout.span)
        soundings = [self._sounder.at_terminal(samples, relay) for relay in RELAYS]
        paths = [sounding.paths[self._partner] for sounding in soundings]
        heard = [path for path in paths if path]
        if not heard:
            return window.replace(samples[:0], stage="detection")
        cuts = self._choose_cuts(soundings, heard[0])
        gains = [self._gains(paths[r], cuts.of_relay(r, layout.blocks)) for r in RELAYS]
        channel = cuts.channel(gains, layout.blocks, layout.shift)
        starts = layout.frame_starts[:, None] + cuts.starts(layout.blocks)
        meta = {
            "cut_starts": starts.astype(np.float32).ravel(),
            "cut_length": cuts.length,
            "early": channel.early.ravel(),
            "late": channel.late.ravel(),
            "block_delay": channel.delay,
            "shift": channel.shift,
            "frames": layout.frames,
            "case": cuts.case,
            "delay_blocks": cuts.block_delay,
            "snr_db": snr_db(sum(p.energy for p in heard), sum(s.noise for s in soundings)),
        }
        if len(heard) == len(RELAYS):
            meta["delay_samples"] = heard[1].arrival - heard[0].arrival
        if "own_packet" in window.meta:
            own = layout.grid(self._own, window.meta["own_packet"].tobytes())
            if self._shape.full_duplex:
                self._cancel(samples, own, soundings)
            else:
                meta["echo"] = self._echo(own, soundings, cuts).ravel()
        return window.replace(samples, **meta)

    def _choose_cuts(self, soundings: list[Sounding], fallback: Path) -> Cuts:
        """A relay without the partner is placed near ``fallback``; a silent one is ignored."""
        arrivals = [
            self._arrival(sounding, sounding.paths[self._partner] or fallback)
            for sounding in soundings
            if any(sounding.paths)
        ]
        return self._shape.cuts((arrivals[0], arrivals[-1]))

    def _arrival(self, sounding: Sounding, path: Path) -> int:
        """Return when a relay's copy of block 0 begins, counted from the frame's start.

        The relay's mark gives that up to whole periods; its burst lies inside the block.
        """
        shape, mark = self._shape, sounding.paths[RELAY_ITSELF]
        if shape.full_duplex or mark is None:
            return path.arrival
        centred = path.arrival + (shape.prefix + shape.spread) // 2
        return mark.arrival + shape.period * round((centred - mark.arrival) / shape.period)

    def _gains(self, path: Path | None, cuts: Times, blocks: Times | None = None) -> Samples:
        """Return ``[frames, blocks, N]`` for cuts that are counted from each frame's start."""
        layout, shape = self._layout, self._shape
        if path is None:
            return np.zeros((layout.frames, len(cuts), shape.size), np.complex64)
        bodies = shape.prefix + shape.period * (np.arange(len(cuts)) if blocks is None else blocks)
        gains: Samples = np.stack(
            [
                path.gains(frame, start + cuts, start + bodies, shape.size)
                for frame, start in enumerate(layout.frame_starts)
            ]
        )
        return gains * self._active

    def _echo(self, own: Samples, soundings: list[Sounding], cuts: Cuts) -> Samples:
        """Return the terminal's own part of each cut's spectrum."""
        layout, shape = self._layout, self._shape
        starts = cuts.starts(layout.blocks)
        echo = np.zeros((layout.frames, len(starts), shape.size), np.complex64)
        for sounding in soundings:
            if path := sounding.paths[self._own]:
                blocks, place = np.divmod(self._arrival(sounding, path) - starts, shape.period)
                blocks = -blocks
                inside = (place < cuts.length) & (blocks >= 0) & (blocks < layout.blocks)
                gains = self._gains(path, starts[inside], blocks[inside])
                echo[:, inside] += np.roll(gains * own[:, blocks[inside]], path.shift, axis=-1)
        return echo

    def _cancel(self, samples: Samples, own: Samples, soundings: list[Sounding]) -> None:
        layout = self._layout
        sent = layout.frame_waveforms(own)
        for path in filter(None, (sounding.paths[self._own] for sounding in soundings)):
            for frame, start in enumerate(layout.frame_starts + path.first_lag):
                before, after = convolve(sent[frame], path.taps[frame : frame + 2])
                times = start + np.arange(len(before))
                weights = path.weights(frame, times)
                echo = weights[:, 0] * before + weights[:, 1] * after
                if path.shift:
                    echo *= phasors(path.shift * times, self._shape.size)
                samples[start : start + len(echo)] -= echo


class EchoRemover:
    """Subtracts the metadata ``echo`` from the spectra, and undoes the early relay's shift."""

    def __init__(self, layout: Layout) -> None:
        self._size = layout.shape.size

    def __call__(self, spectra: Pdu) -> Pdu:
        if spectra.data.size == 0:
            return spectra
        meta = dict(spectra.meta)
        rows = (spectra.data - meta.pop("echo", 0)).reshape(-1, self._size)
        return Pdu(align(rows, meta["shift"]).ravel(), meta)


class Decoder:
    """Turns the Viterbi detector's soft symbols into the packet."""

    def __init__(self, layout: Layout, partner: int) -> None:
        self._layout, self._signs = layout, layout.signs[partner]

    def __call__(self, soft: Pdu) -> Pdu:
        if soft.data.size == 0:
            return soft.replace(np.empty(0, np.uint8), detected=False, crc_ok=False)
        layout, meta = self._layout, dict(soft.meta)
        symbols, weights = (
            values.reshape(-1, layout.shape.size)[:, layout.used].ravel()[: len(self._signs)]
            for values in (soft.data, meta.pop("weights"))
        )
        payload, whole = layout.codec.decode(symbols * self._signs, weights / (weights.mean() or 1))
        stage = "ok" if whole else "payload"
        return Pdu(payload, meta | {"stage": stage, "detected": True, "crc_ok": bool(whole)})
