"""Every processor gives the same numbers on stream ports as on PDU ports."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pytest
from gnuradio import digital

import gr_relay
from chain_steps import RUNS, nodes_with_makers
from gr_relay import Pdu
from pdu_answers import answers
from streams import gaussian, random_bits, run_ports

FORMAT = gr_relay.FrameFormat("ofdm")
OFDM = gr_relay.PilotLayout("ofdm", 16, 12, 5, [0, 3])
TWO_SENDERS = gr_relay.PilotLayout("ofdm", 16, 12, 6, [0, 1], senders=2, tail=1)
FBMC = gr_relay.PilotLayout("fbmc", 16, 12, 7, [1])
QAM = digital.constellation_16qam()


class Case(NamedTuple):
    make: Any
    burst: Any
    """Of a seed: [streams, items, width]."""
    meta: Any = lambda seed: {}
    dtype: type = np.complex64


def values(items, width=1, streams=1):
    return lambda seed: gaussian(seed, streams, items * seed, width)


def knowing(*shape):
    return lambda seed: {"channel": gaussian(seed + 9, *shape).ravel(), "noise": 0.1 * seed}


def real_channel(seed):
    return {"channel": gaussian(seed, 24).real.astype(np.complex64), "noise": 0.1}


def packet(seed):
    return np.random.default_rng(seed).integers(256, size=(1, 20 * seed, 1), dtype=np.uint8)


def frame(seed):
    burst = gr_relay.FrameTransmitter(FORMAT).transmit(packet(seed).tobytes())
    return (burst + 0.1 * gaussian(seed, len(burst))).reshape(1, -1, 1)


def block(name, *arguments, **settings):
    return partial(getattr(gr_relay, name), *arguments, **settings)


CASES = {
    "fbmc_modulator": Case(block("fbmc_modulator", 16, 12), values(3, 12)),
    "fbmc_demodulator": Case(block("fbmc_demodulator", 16, 12), values(130)),
    "fbmc_demodulator stages": Case(block("fbmc_demodulator", 16, 12, stages=3), values(130)),
    "fbmc_equalizer": Case(block("fbmc_equalizer", 16, 12), values(130), knowing(12)),
    "ofdm_modulator": Case(block("ofdm_modulator", 16, 12, 3, guard=5), values(3, 12)),
    "ofdm_demodulator": Case(block("ofdm_demodulator", 16, 12, 3), values(50)),
    "scfdma_modulator": Case(block("scfdma_modulator", 16, 12, 3, first_prefix=5), values(4, 12)),
    "scfdma_demodulator": Case(block("scfdma_demodulator", 16, 12, 3, first_prefix=5), values(99)),
    "symbol_mapper": Case(
        block("symbol_mapper", QAM, 12), lambda seed: random_bits(seed, 100 * seed)[None, :, None]
    ),
    "symbol_demapper": Case(
        block("symbol_demapper", QAM, 12), values(3, 12), knowing(12), np.float32
    ),
    "symbol_demapper hard": Case(
        block("symbol_demapper", "8psk", 12, False), values(3, 12), knowing(12), np.uint8
    ),
    "pilot_inserter": Case(block("pilot_inserter", FBMC), values(4, 12)),
    "pilot_inserter relayed": Case(
        block("pilot_inserter", TWO_SENDERS, -1), values(3, 12), knowing(2, 12)
    ),
    "pilot_remover": Case(block("pilot_remover", OFDM), values(7, 12)),
    "pilot_estimator": Case(block("pilot_estimator", TWO_SENDERS, taps=2), values(6, 12)),
    "pilot_estimator fbmc": Case(block("pilot_estimator", FBMC, taps=2), values(7, 48)),
    "cazac_estimator": Case(
        block("cazac_estimator", 24, taps=8, antennas=2, average=False), values(12, 24, 2)
    ),
    "equalizer ofdm": Case(block("equalizer", "ofdm", 16, 12, "mmse"), values(3, 12), knowing(12)),
    "equalizer scfdma": Case(block("equalizer", "scfdma", 16, 12), values(3, 12), knowing(12)),
    "equalizer fbmc": Case(block("equalizer", "fbmc", 16, 12), values(3, 48), knowing(12)),
    "linear_detector": Case(
        block("linear_detector", 3, 2, 12), values(3, 12, 3), knowing(3, 2, 12)
    ),
    "af_relay bare": Case(block("af_relay", None, vlen=12), values(3, 12), knowing(12)),
    "df_relay bare": Case(block("df_relay", None, vlen=12), values(3, 12), knowing(12)),
    "af_relay": Case(block("af_relay", FORMAT), frame),
    "df_relay": Case(block("df_relay", FORMAT), frame),
    "frame_encoder": Case(block("frame_encoder", FORMAT), packet, lambda seed: {"sender": seed}),
    "frame_decoder": Case(block("frame_decoder", FORMAT, 1e6), frame, dtype=np.uint8),
    "soft_combiner": Case(block("soft_combiner", FORMAT), packet, dtype=np.uint8),
    "compute_forward": Case(
        block("compute_forward", "16qam", "integer", 12), values(3, 12), real_channel
    ),
    "cut_and_accumulate": Case(block("cut_and_accumulate", 8, 2, 13, 20), values(50)),
    "subcarrier_viterbi": Case(
        block("subcarrier_viterbi", QAM, 12), values(3, 12), knowing(2, 12), np.uint8
    ),
    "subcarrier_viterbi soft": Case(
        block("subcarrier_viterbi", "qpsk", 12, 2, 1, soft=True), values(3, 12), knowing(2, 12)
    ),
}
SEEDS = (2, 1, 3)


def on_streams(case, cut):
    """Return each burst's [streams, values], and its tags as (item, stream, key, value)."""
    bursts = [case.burst(seed) for seed in SEEDS]
    starts = np.cumsum([0, *(burst.shape[1] for burst in bursts)]).tolist()
    tags = [
        (start, key, value)
        for seed, start, burst in zip(SEEDS, starts, bursts, strict=False)
        for key, value in ({"len": burst.shape[1], "round": seed} | case.meta(seed)).items()
    ]
    inputs = [(data, tags * (i == 0)) for i, data in enumerate(np.concatenate(bursts, axis=1))]
    made = case.make(ports="stream", length_tag="len")
    outputs = run_ports([made], inputs, case.dtype, cut)
    assert made.failures() == 0, made.last_error()
    lengths = outputs[0].values("len")
    width = outputs[0].data.size // sum(lengths)
    for first, length in zip(outputs[0].places("len"), lengths, strict=True):
        found = [
            (item - first, stream, key, value)
            for stream, output in enumerate(outputs)
            for item, key, value in output.tags
            if first <= item < first + length and key != "len"
        ]
        data = [output.data[first * width : (first + length) * width] for output in outputs]
        yield np.ravel(data), sorted(found, key=lambda tag: tag[:2])


@pytest.mark.parametrize("cut", [1, 7, 10_000])
@pytest.mark.parametrize("name", CASES)
def test_streams_and_pdus_give_the_same_numbers_to_the_last_burst(name, cut):
    case = CASES[name]
    pdus = [Pdu(case.burst(seed).ravel(), {"round": seed} | case.meta(seed)) for seed in SEEDS]
    replies = answers(case.make(ports="pdu"), [("in", pdu) for pdu in pdus], len(pdus))
    for seed, reply, (data, tags) in zip(SEEDS, replies, on_streams(case, cut), strict=True):
        assert data.size > 0
        np.testing.assert_array_equal(data, reply.data)
        assert (0, 0, "round", seed) in [tag for tag in tags if tag[2] == "round"]
        assert {tag[2] for tag in tags} == {key for key in reply.meta if key[-5:] != "_from"}
        for key in {"channel", "noise", "weights", "gain", "snr_db"} & set(reply.meta):
            tagged = np.hstack([value for _, _, name, value in tags if name == key])
            np.testing.assert_allclose(tagged, reply.meta[key], rtol=1e-6)


def test_every_processor_has_a_case():
    kinds = {name: getattr(gr_relay, name) for name in dir(gr_relay)}
    processors = {name for name, kind in kinds.items() if hasattr(kind, "last_error")}
    streams_only = {"burst_relay"}
    in_chains = set()  # tests/node/qa_chain_steps.py compares these
    for scheme, *words in map(str.split, RUNS):
        _, makers = nodes_with_makers(gr_relay.load_scenario(scheme, words, on_air=True))
        in_chains |= {make.func.__name__ for make in makers.values()}
    assert processors - streams_only == in_chains | {name.split()[0] for name in CASES}
