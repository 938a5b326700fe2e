"""The Multi-Access Relay on rows made here, against its formulas."""

import numpy as np
import pytest

import gr_relay
from gr_relay import PacketCodec, Pdu, SharedSlot, make_waveform
from gr_relay.channel.fading import add_noise
from gr_relay.support.errors import InputError
from pdu_answers import through

CODEC, WIDTH, NOISE = PacketCodec(100, "qpsk", "conv"), 72, 0.01
PACKETS = np.random.default_rng(0).bytes(200)
APART = np.array([[1, 0.5], [0.6j, -0.9]])
WAVEFORMS = pytest.mark.parametrize("waveform", ["fbmc", "ofdm"])


def slot_of(waveform="ofdm", ports=2):
    return SharedSlot(make_waveform(waveform), ports, CODEC.n_symbols, sounded=2)


def symbols():
    return through(Pdu.of_bytes(PACKETS), gr_relay.packet_encoder(CODEC)).data.reshape(2, -1)


def heard(slot, matrix, cycles=(0, 0), noise=0.0):
    """Rows through a flat channel [A, 2], in which each source's phase turns by so many cycles."""
    rows = slot.arrange(symbols())
    tracks = np.exp(2j * np.pi * np.outer(cycles, np.linspace(0, 1, rows.shape[1])))
    values = np.einsum("ak,kn,knu->anu", matrix, tracks, rows).astype(np.complex64)
    meta = {
        "channel": np.repeat(matrix, WIDTH),
        "tracks": np.tile(tracks.ravel(), len(matrix)),
        "noise": NOISE,
        "heard": np.full(slot.samples, 1j),
    }
    return Pdu(add_noise(np.random.default_rng(1), values, noise).ravel(), meta)


def test_af_scales_the_samples_to_unit_power():
    slot = slot_of()
    answer = through(heard(slot, APART), gr_relay.multi_access_relay(slot, CODEC, "af"))
    assert answer.data == pytest.approx(np.full(slot.samples, 1j / np.sqrt(1.25 + NOISE)))
    assert answer.meta["amplified"]
    assert not answer.meta.keys() & {"heard", "channel", "tracks"}


@WAVEFORMS
@pytest.mark.parametrize("spread", [np.ones((1, 2)), np.eye(2)], ids=["one", "two"])
def test_df_sends_the_symbols_without_their_errors(waveform, spread):
    slot = slot_of(waveform)
    relay = gr_relay.multi_access_relay(slot, CODEC, "df", tx_antennas=len(spread))
    answer = through(heard(slot, APART, (0.05, -0.05), noise=0.12), relay)
    np.testing.assert_allclose(answer.data, (spread @ symbols()).ravel() / np.sqrt(2), atol=1e-6)
    assert answer.meta["weights"] == pytest.approx(np.repeat(spread, WIDTH) / np.sqrt(2))


@pytest.mark.parametrize("forward_failed", [False, True])
def test_df_forwards_a_damaged_packet_only_if_told_to(forward_failed):
    slot = slot_of()
    relay = gr_relay.multi_access_relay(slot, CODEC, "df", forward_failed=forward_failed)
    answer = through(heard(slot, np.diag([1, 0.01]), noise=NOISE), relay)
    shares = answer.meta["weights"][::WIDTH] * np.sqrt(2)
    assert (answer.meta["stage"], shares) == ("payload", pytest.approx([1, int(forward_failed)]))
    rest = abs(np.sqrt(2) * answer.data - symbols()[0])
    np.testing.assert_allclose(rest, float(forward_failed), atol=1e-6)


@WAVEFORMS
def test_cof_takes_out_a_common_phase_that_turns(waveform):
    slot, gains = slot_of(waveform), np.array([1, 0.5])
    relay = gr_relay.multi_access_relay(slot, CODEC, "cof")
    answer = through(heard(slot, np.exp(2j) * gains[None], (0.3, 0.3)), relay)
    np.testing.assert_allclose(answer.data[: CODEC.n_symbols], gains @ symbols(), atol=1e-5)
    assert answer.meta["gains"] == pytest.approx(np.repeat(gains, WIDTH), abs=1e-5)
    assert answer.meta["noise"] == pytest.approx(NOISE, abs=1e-5)


def test_cof_counts_what_is_out_of_phase_as_noise():
    slot = slot_of()
    relay = gr_relay.multi_access_relay(slot, CODEC, "cof")
    meta = through(heard(slot, np.exp([[3j, -2.9j]])), relay).meta
    apart = 2 * np.pi - 5.9
    assert meta["gains"] == pytest.approx(np.cos(apart / 2), abs=1e-5)
    assert meta["noise"] == pytest.approx(NOISE + 2 * np.sin(apart / 2) ** 2, abs=1e-5)
    assert meta["angle.alignment_error_deg"] == pytest.approx([3, -2.9])
    assert meta["angle.alignment_between_sources_deg"] == pytest.approx(apart, abs=1e-5)


def test_the_protocol_changes_between_two_slots():
    slot = slot_of()
    relay = gr_relay.multi_access_relay(slot, CODEC)
    for protocol in ("df", "af", "cof", "df"):
        relay.set_protocol(protocol)
        meta = through(heard(slot, APART), relay).meta
        assert (meta["protocol"], meta["bypass"]) == (protocol, protocol != "cof")
        assert meta[f"count.frames_{protocol}"] == 1


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("heard", None),
        ("heard", np.ones(3)),
        ("channel", None),
        ("channel", np.full(288, np.nan)),
        ("tracks", np.ones(5)),
        ("noise", None),
    ],
)
def test_metadata_that_does_not_fit_is_an_error(key, value):
    slot = slot_of()
    pdu = heard(slot, APART)
    meta = {name: each for name, each in (pdu.meta | {key: value}).items() if each is not None}
    answer = through(Pdu(pdu.data, meta), gr_relay.multi_access_relay(slot, CODEC, "af"))
    assert key in answer.meta["error"]
    assert answer.data.size == 0


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"slot": slot_of(ports=3)}, "two ports"),
        ({"slot": slot_of("scfdma")}, "fbmc or ofdm"),
        ({"codec": PacketCodec(99)}, "as many symbols"),
        ({"protocol": "xor"}, "protocol"),
        ({"equalizer": "ml"}, "equalizer"),
        ({"tx_antennas": 2}, "needs the protocol df"),
    ],
)
def test_refusals(changes, cause):
    with pytest.raises(InputError, match=cause):
        gr_relay.multi_access_relay(**{"slot": slot_of(), "codec": CODEC} | changes)
