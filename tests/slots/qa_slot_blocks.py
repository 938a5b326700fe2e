"""The packet and slot blocks, over channels whose truth the test knows."""

import math

import numpy as np
import pytest

import gr_relay
from gr_relay import PacketCodec, Pdu, SharedSlot, make_waveform
from gr_relay.channel.fading import add_noise
from pdu_answers import through
from streams import gaussian, run

LEAD = 64
WAVEFORMS = pytest.mark.parametrize("waveform", ["fbmc", "ofdm", "scfdma"])


def window(bursts, matrix, noise=0.0, delay=0, seed=1, **meta):
    """Bursts [K, T] through a flat channel [A, K]."""
    heard = np.pad(np.asarray(matrix) @ bursts, ((0, 0), (LEAD + delay, LEAD - delay)))
    heard = add_noise(np.random.default_rng(seed), heard.astype(np.complex64), noise)
    return Pdu(heard.ravel(), {"antennas": len(heard), "lead": LEAD} | meta)


def burst_of(packet, codec, slot, port):
    steps = gr_relay.packet_encoder(codec, port), gr_relay.slot_modulator(slot, port)
    return through(Pdu.of_bytes(packet), *steps).data


def receiver(codec, slot, **options):
    return (
        gr_relay.slot_demodulator(slot),
        gr_relay.slot_detector(slot, **options),
        gr_relay.packet_decoder(codec, 0, slot.ports),
    )


@WAVEFORMS
def test_uncoded_errors_in_white_noise_are_near_the_closed_form(waveform):
    codec, snr = PacketCodec(2000, "qpsk", "none"), 10 ** (7 / 10)
    slot = SharedSlot(make_waveform(waveform), 1, codec.n_symbols)
    packet, steps = np.random.default_rng(0).bytes(2000), receiver(codec, slot)
    burst = burst_of(packet, codec, slot, 0)[None]
    heard = [through(window(burst, [[1j]], 1 / snr, 9, seed), *steps) for seed in range(10)]
    wrong = [np.unpackbits(each.data ^ np.frombuffer(packet, np.uint8)).mean() for each in heard]
    ideal, half_a_db_worse = (math.erfc(math.sqrt(s / 2)) / 2 for s in (snr, snr / 1.122))
    assert 0.93 * ideal < np.mean(wrong) < half_a_db_worse
    assert np.mean([each.meta["snr_db"] for each in heard]) == pytest.approx(7, abs=0.5)


@WAVEFORMS
def test_two_senders_are_parted_and_an_absent_one_is_no_copy(waveform):
    codec = PacketCodec(100, "16qam")
    slot = SharedSlot(make_waveform(waveform), 3, codec.n_symbols)
    packets = [bytes([port]) * 100 for port in range(3)]
    bursts = np.stack([burst_of(packets[port], codec, slot, port) for port in (0, 2)])
    heard = through(window(bursts, gaussian(2, 3, 2), 1e-4), *receiver(codec, slot))
    assert heard.data.tobytes() == packets[0] + bytes(100) + packets[2]
    assert heard.meta["senders_ok"].tolist() == heard.meta["senders_detected"].tolist() == [1, 0, 1]
    assert (heard.meta["stage"], heard.meta["crc_ok"]) == ("ok", True)


def test_one_senders_symbols_never_pass_as_anothers():
    codec = PacketCodec(50)
    symbols = through(Pdu.of_bytes(bytes(50)), gr_relay.packet_encoder(codec, 1))
    verdicts = [
        through(symbols, gr_relay.packet_decoder(codec, s)).meta["crc_ok"] for s in range(3)
    ]
    assert verdicts == [False, True, False]


def test_bits_come_back_from_their_llrs():
    codec, packet = PacketCodec(20), bytes(range(20))
    bits = through(Pdu.of_bytes(packet, source=3), gr_relay.packet_encoder(codec, 0, "bits", 500))
    assert bits.data[codec.n_bits :].tolist() == bits.data[: 500 - codec.n_bits].tolist()
    llrs = bits.replace(1 - 2 * bits.data.astype(np.float32))
    assert through(llrs, gr_relay.packet_decoder(codec, input="llrs")).data.tobytes() == packet


def test_two_slots_solve_what_one_antenna_cannot():
    codec = PacketCodec(100)
    slot = SharedSlot(make_waveform("ofdm"), 2, codec.n_symbols)
    packets = [b"a" * 100, b"b" * 100]
    bursts = np.stack([burst_of(packets[port], codec, slot, port) for port in range(2)])
    steps = receiver(codec, slot, method="zf", last_slot="second")
    for number in (1, 2):  # rounds overlap
        first = through(window(bursts, [[1, 1]], 1e-3, slot="first", round=number), *steps)
        assert (first.data.size, first.meta["stage"]) == (0, "ok")
    both = through(window(bursts, [[1, -1]], 1e-3, slot="second", round=1), *steps)
    assert both.data.tobytes() == b"".join(packets)
    alone = through(window(bursts, [[1, -1]], 1e-3, slot="second", round=3), *steps)
    assert not alone.meta["crc_ok"]


@WAVEFORMS
def test_a_precoder_shows_in_the_channel_and_not_in_the_sounding(waveform):
    slot = SharedSlot(make_waveform(waveform), 1, 500, sounded=2)
    modulator = gr_relay.slot_modulator(slot, antennas=2, sounded=0)
    beam, channel = np.array([0.6, 0.8j]), np.array([[1, 0.5 - 1j]])
    sent = through(Pdu(gaussian(3, 500), {"precoder": beam.repeat(72)}), modulator)
    demodulator = gr_relay.slot_demodulator(slot, "burst", nominal=True)
    heard = through(window(sent.data.reshape(2, -1), channel, 1e-6, delay=5), demodulator)
    ramp = np.exp(-2j * np.pi * 5 * np.arange(-36, 36) / 128)
    np.testing.assert_allclose(heard.meta["channel"], (channel @ beam) * ramp, atol=0.01)
    np.testing.assert_allclose(heard.meta["sounded"], np.outer(channel, ramp).ravel(), atol=0.01)
    np.testing.assert_allclose(
        heard.meta["heard"], channel[0] @ sent.data.reshape(2, -1), atol=0.01
    )

    idle = through(Pdu.of_bytes(b""), gr_relay.packet_encoder(PacketCodec(9)), modulator)
    heard = through(window(idle.data.reshape(2, -1), channel, 1e-6), demodulator)
    assert (heard.data.size, heard.meta["stage"], heard.meta["sounded"].size) == (0, "ok", 144)


def test_stream_ports_give_the_numbers_of_pdus():
    codec = PacketCodec(30)
    slot = SharedSlot(make_waveform("fbmc"), 1, codec.n_symbols)
    ports = {"ports": "stream", "length_tag": "packet_len"}
    chain = gr_relay.packet_encoder(codec, **ports), gr_relay.slot_modulator(slot, **ports)
    tags = [(0, "packet_len", 30), (30, "packet_len", 30)]
    sent = run(np.arange(60, dtype=np.uint8), *chain, tags=tags, cut=7)
    np.testing.assert_array_equal(
        sent.data[: slot.samples], burst_of(bytes(range(30)), codec, slot, 0)
    )
    tags = [(at, "packet_len", slot.samples) for at in (0, slot.samples)]
    back = gr_relay.slot_demodulator(slot, **ports), gr_relay.slot_detector(slot, **ports)
    heard = run(
        sent.data, *back, gr_relay.packet_decoder(codec, **ports), tags=tags, dtype=np.uint8
    )
    assert heard.data.tolist() == list(range(60))


@pytest.mark.parametrize(
    ("make", "pdu", "named"),
    [
        (
            lambda s: gr_relay.packet_encoder(PacketCodec(9)),
            Pdu.of_bytes(bytes(10)),
            "multiple of 9",
        ),
        (lambda s: gr_relay.packet_decoder(PacketCodec(9)), Pdu(gaussian(0, 5)), "110 symbols"),
        (gr_relay.slot_modulator, Pdu(gaussian(0, 999)), "holds 1 to 72"),
        (gr_relay.slot_modulator, Pdu(gaussian(0, 9), {"precoder": 1j}), "'precoder' has 1"),
        (gr_relay.slot_demodulator, Pdu(gaussian(0, 9), {"antennas": 2}), "multiple of 2"),
        (gr_relay.slot_detector, Pdu(gaussian(0, 72)), "no 'channel'"),
    ],
)
def test_what_does_not_fit_is_named(make, pdu, named):
    block = make(SharedSlot(make_waveform("ofdm"), 1, 72))
    answer = through(pdu, block)
    assert (answer.data.size, block.failures()) == (0, 1)
    assert named in answer.meta["error"]
