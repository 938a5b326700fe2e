"""The blocks of an exchange through an amplifying relay, over channels that the test knows."""

import math

import numpy as np
import pytest

import gr_relay
from gr_relay import PacketCodec, Pdu, SharedSlot, make_waveform
from gr_relay.channel.fading import add_noise
from gr_relay.support.errors import InputError
from pdu_answers import through
from streams import gaussian

LEAD, CODEC = 64, PacketCodec(600, "qpsk", "none")
PACKETS = [np.random.default_rng(port).bytes(600) for port in range(2)]
WAVEFORMS = pytest.mark.parametrize("waveform", ["fbmc", "ofdm", "scfdma"])


def slot_for(waveform="fbmc", codec=CODEC, **options):
    return SharedSlot(make_waveform(waveform, **options), 2, codec.n_symbols)


def burst_of(slot, port, codec=CODEC):
    steps = gr_relay.packet_encoder(codec, port), gr_relay.slot_modulator(slot, port)
    return through(Pdu.of_bytes(PACKETS[port]), *steps).data


def window(samples, noise, delay=0, **meta):
    rows = np.pad(np.atleast_2d(samples), ((0, 0), (LEAD + delay, LEAD - delay)))
    heard = add_noise(np.random.default_rng(1), rows.astype(np.complex64), noise)
    return Pdu(heard.ravel(), {"antennas": len(heard), "lead": LEAD} | meta)


def receiver(slot, codec=CODEC, iterations=2):
    return (
        gr_relay.slot_demodulator(slot, "burst"),
        gr_relay.fbmc_one_tap_detector(slot, 1),
        gr_relay.fbmc_sic_decoder(codec, slot, 1, iterations),
    )


def own_packet():
    return np.frombuffer(PACKETS[0], np.uint8)


def wrong_bits(pdu):
    return int(np.unpackbits(pdu.data ^ np.frombuffer(PACKETS[1], np.uint8)).sum())


@WAVEFORMS
@pytest.mark.parametrize("antennas", [1, 2])
def test_the_amplifier_sends_what_it_heard_less_dc_with_the_formulas_gain(waveform, antennas):
    slot, noise = slot_for(waveform), 0.05
    matrix = np.array([[1, 0.5j], [0.2, -1.5]])[:antennas]
    heard = window(matrix @ [burst_of(slot, 0), burst_of(slot, 1)], noise, delay=9)
    sent = through(heard.replace(heard.data + 0.5), gr_relay.slot_amplifier(slot))
    energy, occupancy = (abs(matrix) ** 2).sum() / antennas, slot.width / slot.waveform.fft_size
    gain = sent.meta["gain"]
    assert gain == pytest.approx(math.sqrt(occupancy / (occupancy * energy + noise)), rel=0.03)
    assert (sent.meta["start"], sent.meta["forward"], sent.meta["stage"]) == (LEAD + 9, True, "ok")
    cut = heard.data.reshape(antennas, -1)[:, LEAD + 9 :][:, : slot.samples]
    np.testing.assert_allclose(sent.data / gain, cut.ravel(), atol=0.03)


def test_the_amplifier_forwards_no_noise_alone():
    slot = slot_for()
    sent = through(window(np.zeros(slot.samples), 1), gr_relay.slot_amplifier(slot))
    assert (sent.data.size, sent.meta["forward"], sent.meta["stage"]) == (0, False, "detection")


@WAVEFORMS
def test_the_own_burst_is_the_one_that_was_sent(waveform):
    slot, heard = slot_for(waveform), gaussian(1, 50).astype(np.complex64)
    block = gr_relay.own_burst(CODEC, slot, 1)
    answer = through(Pdu(heard, {"own": np.frombuffer(PACKETS[1], np.uint8)}), block)
    np.testing.assert_array_equal(answer.data, heard)
    for key in ("own", "own_burst"):
        np.testing.assert_array_equal(answer.meta[key], burst_of(slot, 1))
    assert through(Pdu(heard), block).meta == {}
    assert "'own'" in through(Pdu(heard, {"own": own_packet()[1:]}), block).meta["error"]


def test_one_tap_divides_by_the_tracked_channel():
    slot = slot_for()
    rows, width = len(slot.data_rows), slot.width
    symbols, channel = gaussian(1, slot.n_symbols), gaussian(2, 2, width).astype(np.complex64)
    tracks = (np.exp(0.1j * np.arange(2 * rows)) * 1.5).astype(np.complex64)
    leaked = 1j * gaussian(3, rows, width).real
    values = (slot.arrange(symbols) + leaked) * channel[1] * tracks[rows:, None]
    meta = {"channel": channel.ravel(), "tracks": tracks, "noise": 0.1}
    block = gr_relay.fbmc_one_tap_detector(slot, 1)
    found = through(Pdu(values.ravel().astype(np.complex64), meta), block)
    np.testing.assert_allclose(found.data, symbols, atol=1e-4)
    energies = abs(channel[1]) ** 2 / 0.1
    np.testing.assert_allclose(found.meta["sinrs"], np.resize(2.25 * energies, len(symbols)), 1e-4)
    assert found.meta["snr_db"] == pytest.approx(10 * np.log10(energies.mean()), abs=1e-3)


def test_a_stock_decoder_can_follow_the_one_tap_detector():
    slot = slot_for()
    steps = *receiver(slot)[:2], gr_relay.packet_decoder(CODEC, 1)
    assert through(window(1j * burst_of(slot, 1), 1e-3), *steps).data.tobytes() == PACKETS[1]


@pytest.mark.parametrize("modulation", ["qpsk", "16qam"])
def test_iterations_clear_the_errors_of_a_long_channel_and_are_counted(modulation):
    codec = PacketCodec(600, modulation, "none")
    slot = slot_for("fbmc", codec, fft_size=32, used=18)
    taps = [1, *[0] * 9, {"qpsk": 0.55j, "16qam": 0.45j}[modulation]]
    heard = window(np.convolve(burst_of(slot, 1, codec), taps), 1e-4)
    steps = receiver(slot, codec, 0)
    before = through(heard, *steps)
    steps[-1].set_iterations(8)
    after = through(heard, *steps)
    assert wrong_bits(before) > 5
    assert (before.meta["stage"], before.meta["count.saved_by_sic"]) == ("payload", 0)
    assert (wrong_bits(after), after.meta["stage"], after.meta["count.saved_by_sic"]) == (
        0,
        "ok",
        1,
    )
    assert 1 <= after.meta["iterations"] == after.meta["count.sic_iterations"] < 8


def test_fitting_the_echo_again_gives_back_what_the_first_fit_took_from_the_partner():
    """In a short burst, 32 taps take so much that 256-QAM fails."""
    codec = PacketCodec(600, "256qam", "none")
    slot = slot_for("fbmc", codec)
    heard = window(burst_of(slot, 0, codec) + burst_of(slot, 1, codec), 1e-6, own=own_packet())
    cleaned = through(heard, gr_relay.own_burst(codec, slot), gr_relay.echo_canceller())
    with_refit = wrong_bits(through(cleaned, *receiver(slot, codec, 6)))
    del cleaned.meta["own_burst"]
    assert with_refit < wrong_bits(through(cleaned, *receiver(slot, codec, 6))) / 2


def test_the_switch_leaves_the_echo_in_and_only_an_echo_with_a_partner_is_reported():
    slot, canceller = slot_for(), gr_relay.echo_canceller()
    chain = gr_relay.own_burst(CODEC, slot), canceller, *receiver(slot)
    echo, partner = 2 * burst_of(slot, 0), burst_of(slot, 1)
    alone, both = (window(each, 1e-3, own=own_packet()) for each in (echo, echo + partner))
    answers = [through(alone, *chain), through(both, *chain)]
    canceller.set_enabled(False)
    answers.append(through(both, *chain))
    assert [answer.meta["crc_ok"] for answer in answers] == [False, True, False]
    assert ["mean.echo_db" in answer.meta for answer in answers] == [False, True, False]
    assert answers[1].meta["mean.echo_db"] == pytest.approx(6, abs=0.3)
    assert not any({"own", "own_burst", "heard", "sinrs"} & set(each.meta) for each in answers)


@pytest.mark.parametrize("value", [0, np.nan, np.inf, 1e30])
@pytest.mark.parametrize("size", [1, 9000])
def test_the_decoder_answers_any_values(value, size):
    slot, junk = slot_for(), np.full(size, value, np.complex64)
    meta = {"heard": junk, "own_burst": junk, "cancelled": True, "echo_arrival": -(10**9)}
    symbols = np.full(slot.n_symbols, value, np.complex64)
    answer = through(Pdu(symbols, meta), receiver(slot)[-1])
    assert (answer.data.size, answer.meta["crc_ok"], answer.meta["iterations"]) == (600, False, 2)


def test_what_is_missing_or_does_not_fit_is_named():
    slot = slot_for()
    _, detector, decoder = receiver(slot)
    symbols = np.ones(slot.n_symbols, np.complex64)
    assert "'heard'" in through(Pdu(symbols), decoder).meta["error"]
    assert "symbols" in through(Pdu(symbols[:5], {"heard": symbols}), decoder).meta["error"]
    two = window([burst_of(slot, 1)] * 2, 0.01)
    assert "one antenna" in through(two, gr_relay.slot_demodulator(slot), detector).meta["error"]
    small = SharedSlot(make_waveform("fbmc"), 2, 10)
    for word, make, arguments in (
        ("gain_mode", gr_relay.slot_amplifier, (slot, "unit")),
        ("port", gr_relay.own_burst, (CODEC, slot, 2)),
        ("room", gr_relay.own_burst, (CODEC, small)),
        ("fbmc", gr_relay.fbmc_one_tap_detector, (slot_for("ofdm"),)),
        ("fbmc", gr_relay.fbmc_sic_decoder, (CODEC, slot_for("ofdm"))),
        ("room", gr_relay.fbmc_sic_decoder, (CODEC, small)),
        ("iterations", gr_relay.fbmc_sic_decoder, (CODEC, slot, 0, 33)),
    ):
        with pytest.raises(InputError, match=word):
            make(*arguments)
