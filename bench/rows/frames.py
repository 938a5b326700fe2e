"""The burst transmitter and receiver beside liquid-dsp's and GNU Radio's OFDM framing.

All use 72 of 128 subcarriers, a prefix of 32, uncoded QPSK and a CRC-32. Each receiver hears the
same packets from its own transmitter, with the same gaps, carrier offset and Es/N0.
"""

import ctypes
import math
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import gr_relay
from gr_relay.channel.fading import complex_noise
from gr_relay.phy.framing.format import WAVEFORMS, FrameFormat
from gr_relay.phy.framing.frames import FrameDetector, FrameReceiver, FrameTransmitter
from gr_relay.phy.waveforms.waveform import Values
from harness import Row, check, cpu_seconds, load_driver

USED, FFT_SIZE, PREFIX = 72, 128, 32
CARRIER_OFFSET = 0.3 / FFT_SIZE
LONG, SHORT = 1200, 200
STOCK_LONGEST = 350  # at 400 bytes, ofdm_tx stops with "Buffer too small"


@dataclass(frozen=True)
class Link:
    transmit: Callable[[bytes], Values]
    count_whole: Callable[[Values], int]


def _ours(waveform: str) -> Link:
    format = FrameFormat(waveform, FFT_SIZE, USED, PREFIX)
    detector, receiver = FrameDetector(format), FrameReceiver(format)
    return Link(
        partial(FrameTransmitter(format).transmit, modulation="qpsk", code="none"),
        lambda stream: sum(receiver.decode(found).crc_ok for found in detector.push(stream)),
    )


@contextmanager
def _liquid() -> Iterator[Link]:
    driver = load_driver("liquid_frames", ["liquid"], "libliquid-dev")
    driver.link_create.restype = ctypes.c_void_p
    link = ctypes.c_void_p(driver.link_create())

    def transmit(payload: bytes) -> Values:
        out = np.empty(16 * len(payload) + 4000, np.complex64)
        return out[: driver.link_transmit(link, out.ctypes, len(out), payload, len(payload))]

    yield Link(transmit, lambda stream: driver.link_receive(link, stream.ctypes, len(stream)))
    driver.link_destroy(link)


def _payloads(count: int, size: int) -> list[bytes]:
    rng = np.random.default_rng(1)
    return [rng.bytes(size) for _ in range(count)]


def _unit_energy(burst: Values) -> Values:
    """Scale a peer's burst to unit Es, as measured on its middle, where the payload is."""
    middle = burst[len(burst) // 2 : 3 * len(burst) // 4]
    return burst * np.float32(math.sqrt(USED / FFT_SIZE / np.mean(abs(middle) ** 2)))


def _heard(bursts: Sequence[Values], snr_db: float, seed: int = 2) -> Values:
    rng = np.random.default_rng(seed)
    gaps = rng.integers(300, 600, len(bursts))
    parts = [np.pad(burst, (gap, 0)) for burst, gap in zip(bursts, gaps, strict=True)]
    stream = np.concatenate([*parts, np.zeros(2000, np.complex64)])
    stream *= np.resize(np.exp(2j * np.pi * CARRIER_OFFSET * np.arange(10 * FFT_SIZE)), len(stream))
    return stream + complex_noise(rng, stream.shape, 10 ** (-snr_db / 10))


def transmitter() -> Row:
    [payload] = _payloads(1, LONG)
    with _liquid() as liquid:
        links = [_ours("ofdm"), liquid, _ours("fbmc"), _ours("scfdma")]
        bursts = [link.transmit(payload) for link in links]
        for link, burst in zip(links, bursts, strict=True):
            check(link.count_whole(_heard([burst], 50)) == 1, "a burst could not be decoded")
        times = cpu_seconds(*(partial(link.transmit, payload) for link in links))
    ours, peer, fbmc, scfdma = (len(b) / 1e6 / t for b, t in zip(bursts, times, strict=True))
    details: dict[str, float | str] = {"fbmc_msps": fbmc, "scfdma_msps": scfdma}
    return Row("transmitter", ours, peer, "liquid-dsp ofdmflexframegen", "MS/s", 2, details=details)


def _receiving_rates(links: Sequence[Link], size: int) -> list[float]:
    payloads = _payloads(24_000 // size, size)
    streams = [_heard([_unit_energy(link.transmit(p)) for p in payloads], 25) for link in links]
    jobs = [partial(link.count_whole, stream) for link, stream in zip(links, streams, strict=True)]
    check(all(job() >= 0.95 * len(payloads) for job in jobs), "a receiver lost packets at 25 dB")
    return [len(s) / 1e6 / t for s, t in zip(streams, cpu_seconds(*jobs), strict=True)]


def liquid_receiver_rate() -> float:
    """Return the MS/s of liquid-dsp's receiver, as the row ``receiver`` measures it."""
    with _liquid() as liquid:
        return _receiving_rates([liquid], LONG)[0]


def receiver() -> Row:
    with _liquid() as liquid:
        links = [_ours("ofdm"), liquid, _ours("fbmc"), _ours("scfdma")]
        ours, peer, fbmc, scfdma = _receiving_rates(links, LONG)
        ours_short, peer_short = _receiving_rates(links[:2], SHORT)
    details: dict[str, float | str] = {
        "fbmc_msps": fbmc,
        "scfdma_msps": scfdma,
        "ratio_at_200_bytes": ours_short / peer_short,
    }
    return Row("receiver", ours, peer, "liquid-dsp ofdmflexframesync", "MS/s", 2.5, details=details)


def _stock_settings() -> dict[str, Any]:
    pilots = [-27, -9, 9, 27]
    data = [m for m in range(-USED // 2, USED // 2 + 1) if m != 0 and m not in pilots]
    return {
        "fft_len": FFT_SIZE,
        "cp_len": PREFIX,
        "occupied_carriers": [data],
        "pilot_carriers": [pilots],
        "pilot_symbols": [[1, 1, 1, -1]],
        "bps_payload": 2,
    }


def _stock_bursts(payloads: Sequence[bytes]) -> list[Values]:
    from gnuradio import blocks, digital, gr

    top, sink = gr.top_block(), blocks.vector_sink_c()
    source = blocks.vector_source_b(list(b"".join(payloads)))
    cutter = blocks.stream_to_tagged_stream(1, 1, len(payloads[0]), "packet_len")
    top.connect(
        source,
        cutter,
        digital.ofdm_tx(packet_length_tag_key="packet_len", **_stock_settings()),
        sink,
    )
    top.run()
    return np.split(np.array(sink.data(), np.complex64), len(payloads))


def _flowgraph_rate(bursts: list[Values], size: int, stock: bool) -> float:
    """Run the bursts through a fresh receiver, and return MS/s over all of its threads."""
    from gnuradio import blocks, digital, gr

    stream = _heard(bursts, 30)
    top, source, sink = gr.top_block(), blocks.vector_source_c(stream), blocks.null_sink(1)
    if stock:
        chain = digital.ofdm_rx(**_stock_settings())
        top.connect(source, chain, sink)
    else:
        chain = gr_relay.burst_receiver(FrameFormat("ofdm"))
        top.connect(source, chain)
    start = time.process_time()
    top.run()
    seconds = time.process_time() - start
    whole = sink.nitems_read(0) // size if stock else chain.counters()["ok"]
    check(whole >= 0.95 * len(bursts), f"only {whole} of {len(bursts)} packets arrived")
    return len(stream) / 1e6 / seconds


def _flowgraph_rates(size: int) -> list[float]:
    payloads = _payloads(20_000 // size, size)
    ours = list(map(_ours("ofdm").transmit, payloads)) * 10
    stock = list(map(_unit_energy, _stock_bursts(payloads))) * 2
    turns = [
        (_flowgraph_rate(ours, size, stock=False), _flowgraph_rate(stock, size, stock=True))
        for _ in range(5)
    ]
    return [statistics.median(rates) for rates in zip(*turns, strict=True)]


def receiver_flowgraph() -> Row:
    ours, peer = _flowgraph_rates(STOCK_LONGEST)
    ours_short, peer_short = _flowgraph_rates(SHORT)
    details: dict[str, float | str] = {"ratio_at_200_bytes": ours_short / peer_short}
    return Row("receiver-flowgraph", ours, peer, "GNU Radio ofdm_rx", "MS/s", 20, details=details)


def _ideal_sensitivity_db() -> float:
    """Where QPSK's Q(sqrt(Es/N0)) loses 10 % of the packets, CRC included."""
    grid = np.arange(10, 13, 0.01)
    losses = [
        1 - (1 - math.erfc(10 ** (db / 20) / math.sqrt(2)) / 2) ** (8 * (SHORT + 4)) for db in grid
    ]
    return float(np.interp(0.1, losses[::-1], grid[::-1]))


def _sensitivity_db(link: Link, bursts: list[Values]) -> float:
    """Fit a line to the log of the loss against Es/N0, where it is near 10 %."""
    snrs, logs = [], []
    for seed, snr_db in enumerate(np.arange(11.25, 14, 0.25)):
        whole = sum(link.count_whole(_heard(bursts, snr_db, 10 * seed + run)) for run in range(4))
        loss = 1 - whole / (4 * len(bursts))
        if loss < 0.04:
            break
        if loss < 0.25:
            snrs.append(snr_db)
            logs.append(math.log(loss))
    check(len(snrs) >= 2, "10 % of the packets are not lost between 11.25 and 14 dB")
    return float(np.polyval(np.polyfit(logs, snrs, 1), math.log(0.1)))


def sensitivity() -> list[Row]:
    payloads = _payloads(400, SHORT)
    payload_samples = {"fbmc": FFT_SIZE, "ofdm": FFT_SIZE + PREFIX, "scfdma": FFT_SIZE + PREFIX}

    def overhead(link: Link, waveform: str) -> float:
        bare = 4 * (SHORT + 4) / USED * payload_samples[waveform]
        return len(link.transmit(payloads[0])) / bare - 1

    with _liquid() as liquid:
        peer = _sensitivity_db(liquid, [_unit_energy(liquid.transmit(p)) for p in payloads])
        peer_overhead = overhead(liquid, "ofdm")
    rows = []
    for waveform in WAVEFORMS:
        link = _ours(waveform)
        ours = _sensitivity_db(link, [link.transmit(payload) for payload in payloads])
        details: dict[str, float | str] = {
            "ours_db": ours,
            "peer_db": peer,
            "ideal_db": _ideal_sensitivity_db(),
            "overhead": overhead(link, waveform),
            "peer_overhead": peer_overhead,
        }
        figures = 10 ** (ours / 10), 10 ** (peer / 10), "liquid-dsp ofdmflexframesync", "Es/N0"
        rows.append(Row(f"sensitivity-{waveform}", *figures, 1, True, details))
    return rows


ROWS = {
    "transmitter": transmitter,
    "receiver": receiver,
    "receiver-flowgraph": receiver_flowgraph,
    "sensitivity": sensitivity,
}
