"""Signal alignment, the XOR map and their blocks, against the equations written out in NumPy."""

import itertools

import numpy as np
import pytest

import gr_relay
from gr_relay import Constellation, PacketCodec, Pdu, SpreadingCodes
from gr_relay.channel.fading import add_noise, complex_noise
from gr_relay.phy.coding.pnc import decode_xor, xor_llrs
from gr_relay.phy.relaying import spreading
from gr_relay.support.errors import InputError
from pdu_answers import answers

FAMILIES = [
    ("orthogonal",),
    ("iid",),
    *itertools.product(["one-tap"], ["interleaved", "adjacent", "first"], ["dft", "identity"]),
]
QPSK = Constellation("qpsk")


@pytest.fixture
def rng():
    return np.random.default_rng(5)


def through(block, data, **meta):
    return answers(block, [("in", Pdu(np.ravel(data), meta))], 1)[0]


@pytest.mark.parametrize("family", FAMILIES, ids="-".join)
def test_esa_is_the_shortest_vector_that_reaches_one_code_alone(rng, family):
    codes = SpreadingCodes(12, 4, *family)
    channels = complex_noise(rng, (4, 12))
    for pair, (vector, gain) in enumerate(zip(*codes.align(channels, range(4)), strict=True)):
        shortest = np.linalg.pinv(codes.matrix.conj().T * channels[pair])[:, pair]
        np.testing.assert_allclose(vector / np.sqrt(gain), shortest, atol=1e-4)
        assert np.linalg.norm(vector) == pytest.approx(1)


def test_sa_arrives_as_the_code_and_never_beats_esa(rng):
    codes, channels = SpreadingCodes(8, 3), complex_noise(rng, (50, 1, 8))
    vectors, gains = codes.align(channels, [2], "sa")
    arrived = channels * vectors / np.sqrt(gains)[..., None]
    assert abs(arrived - codes.matrix[:, 2]).max() < 1e-5
    assert (gains < codes.align(channels, [2]).gains).all()


def test_interleaving_collects_the_energy_of_all_taps(rng):
    taps = complex_noise(rng, (1, 8))
    gains = SpreadingCodes(32, 4, "one-tap").align(np.fft.fft(taps, 32), [1]).gains
    assert gains == pytest.approx([(abs(taps) ** 2).sum()], rel=1e-5)


@pytest.mark.parametrize("value", [0, np.nan, np.inf])
@pytest.mark.parametrize(("family", "method"), [("iid", "esa"), ("iid", "sa"), ("one-tap", "esa")])
def test_a_useless_channel_silences_both_users(family, method, value):
    channels = [[value] * 4, [1] * 4]
    vectors, gains = SpreadingCodes(4, 2, family).align(channels, [0, 0], method).levelled()
    assert not vectors.any()
    assert not gains.any()


@pytest.mark.parametrize("periods", [0, 1, 8, 15])
def test_the_steps_on_batches_are_the_papers_products(rng, periods):
    codes, chips = complex_noise(rng, (2, 1, 5, 3)), complex_noise(rng, (4, 5, periods))
    symbols, rows = chips[:, :3], codes.swapaxes(-1, -2)
    aligned = spreading.Aligned(chips.sum(-1), np.float32([4, 1, 0.25, 0]))
    combined = np.einsum("um,ums,u->us", aligned.vectors, chips, [0.5, 1, 2, 0])
    for found, expected in (
        (spreading.spread(rows, symbols), codes @ symbols),
        (spreading.despread(codes, chips), rows.conj() @ chips),
        (spreading.broadcast(codes, symbols), codes.conj() @ symbols),
        (spreading.combine(aligned, chips), combined),
    ):
        assert found.shape == expected.shape
        np.testing.assert_allclose(found, expected, atol=1e-4)


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "16qam"])
def test_xor_llrs_equal_a_search_of_all_pairs(rng, modulation):
    constellation = Constellation(modulation)
    points, labels = constellation.points, np.arange(constellation.order)
    sums, gains = complex_noise(rng, 40), complex_noise(rng, (2, 40, 1, 1))
    distances = abs(sums[:, None, None] - gains[0] * points[:, None] - gains[1] * points) ** 2
    expected = []
    for bit in reversed(range(constellation.bits_per_symbol)):
        ones = (labels[:, None] ^ labels) >> bit & 1 == 1
        expected.append(distances[:, ones].min(1) - distances[:, ~ones].min(1))
    found = xor_llrs(constellation, sums, gains[..., 0, 0], 0.5)
    np.testing.assert_allclose(found, np.ravel(expected, "F") / 0.5, atol=1e-4)


@pytest.mark.parametrize("code", ["conv", "none"])
def test_the_xor_of_two_packets_decodes_from_their_sum(rng, code):
    codec, gains = PacketCodec(50, "qpsk", code), np.array([[1], [0.8 * np.exp(0.4j)]])
    packets = rng.integers(256, size=(2, 50), dtype=np.uint8)
    sums = add_noise(rng, (gains * codec.encode(packets)).sum(0), 0.01)
    payload, whole = decode_xor(codec, xor_llrs(QPSK, sums, gains, 0.01))
    assert whole
    assert (payload == packets[0] ^ packets[1]).all()
    assert not decode_xor(codec, xor_llrs(QPSK, sums, gains * [[1], [0]])).crc_ok


@pytest.mark.parametrize("method", ["esa", "sa"])
def test_the_blocks_carry_each_pairs_xor_there_and_back(rng, method):
    codes = SpreadingCodes(6, 2, groups=3)
    channels = complex_noise(rng, (4, codes.width))
    bits = rng.integers(2, size=(4, 30), dtype=np.uint8)
    heard, responses = 0, []
    for user, channel in enumerate(channels):
        precoder = gr_relay.mccdma_precoder(codes, user // 2, method)
        symbols = QPSK.map_bits(bits[user])
        sent = through(precoder, symbols, channel=channel, partner_channel=channels[user ^ 1])
        sent = through(gr_relay.mccdma_spreader(codes, user // 2), sent.data, **sent.meta)
        heard = heard + channel * sent.data.reshape(-1, codes.width)
        responses.append(channel * sent.meta["weights"])

    sums = through(gr_relay.mccdma_despreader(codes), heard, responses=np.ravel(responses))
    first, second = sums.meta["gains"].reshape(2, -1)
    np.testing.assert_allclose(first, second, atol=1e-5)
    assert sums.meta["crosstalk"].max() < 1e-10
    xor = through(gr_relay.pnc_demapper(), sums.data, **sums.meta).data < 0
    assert (xor.reshape(2, -1) == bits[::2] ^ bits[1::2]).all()

    symbols = QPSK.map_bits(bits[::2] ^ bits[1::2])
    chips = through(gr_relay.mccdma_broadcast_precoder(codes), symbols).data
    for user, channel in enumerate(channels):
        combiner = gr_relay.mccdma_combiner(codes, user // 2, method)
        found = through(combiner, channel * chips.reshape(-1, codes.width), channel=channel)
        np.testing.assert_allclose(found.data, symbols[user // 2], atol=1e-4)


def test_the_despreader_counts_an_unaligned_user_as_noise():
    codes = SpreadingCodes(2, 2, "one-tap", inner_code="identity")
    responses = np.complex64([[1, 0], [1, 0], [0.5, 1], [0, 1]])
    block = gr_relay.mccdma_despreader(codes)
    found = through(block, np.ones(2, np.complex64), responses=responses, noise=0.1)
    assert found.meta["noise"] == pytest.approx([0.35, 0.1])


def test_the_despreader_takes_a_slot_demodulators_keys(rng):
    codes = SpreadingCodes(3, 2, groups=2)
    channel, tracks = complex_noise(rng, (4, 3, 2)), complex_noise(rng, (4, 5))
    keys = {"channel": channel.ravel(), "tracks": tracks.ravel(), "noise": np.float32([0.1])}
    found = through(gr_relay.mccdma_despreader(codes), complex_noise(rng, 30), data_gain=2, **keys)
    reach = 2 * np.einsum("mk,umg->kug", codes.matrix.conj(), channel)
    gains = [reach[user // 2, user] * tracks[user, :, None] for user in (0, 2, 1, 3)]
    np.testing.assert_allclose(found.meta["gains"], np.ravel(gains), atol=1e-5)
    crosstalk = [(abs(others) ** 2).sum(0) for others in (reach[0, 2:], reach[1, :2])]
    np.testing.assert_allclose(found.meta["noise"], np.tile(crosstalk, 5).ravel() + 0.1, rtol=1e-4)
    assert not {"channel", "tracks", "data_gain"} & found.meta.keys()


def test_the_combiner_removes_the_tracked_phase_and_allows_for_the_datas_level(rng):
    codes = SpreadingCodes(2, 1, groups=2)
    symbols, tracks = complex_noise(rng, (3, 1, 2)), np.exp(1j * np.float32([0.1, 1, -2]))
    chips = 3 * 0.5j * codes.matrix.conj() * symbols * tracks[:, None, None]
    keys = {"channel": np.full(4, 0.5j, np.complex64), "tracks": tracks, "noise": 0.1}
    found = through(gr_relay.mccdma_combiner(codes), chips, data_gain=3, **keys)
    np.testing.assert_allclose(found.data, symbols.ravel(), atol=1e-5)
    np.testing.assert_allclose(found.meta["sinrs"], 1.5**2 / 0.1, rtol=1e-5)


def test_a_precoder_that_is_off_gives_the_plain_code(rng):
    codes = SpreadingCodes(4, 2, groups=3)
    precoder = gr_relay.mccdma_precoder(codes, 1, "ESA")
    precoder.set_method("off")
    found = through(precoder, complex_noise(rng, 3), channel=complex_noise(rng, 12))
    np.testing.assert_array_equal(found.meta["weights"], codes.matrix[:, 1].repeat(3))
    assert not found.meta["precoded"]


def test_the_meter_measures_the_pairs_that_are_whole():
    meter = gr_relay.mccdma_alignment_meter(SpreadingCodes(4, 3))
    gains = np.complex64([2, 1, np.nan, 2 * np.exp(-0.3j), 1, 1]).repeat(2)
    meta = {"gains": gains, "crosstalk": np.ones(3, np.float32), "present": b"\1\1\1\0\1\1"}
    pdu = Pdu(np.complex64([4, 2j, 1, 1, 1, 1]), meta)
    found = through(meter, pdu.data, **meta)
    assert found.meta["count.sums_heard"] == 1
    assert found.meta["angle.alignment_error_deg"] == pytest.approx([0.3])
    assert found.meta["power.crosstalk_db"] == pytest.approx([1 / 4])
    np.testing.assert_array_equal(found.data, pdu.data)
    meter = gr_relay.mccdma_alignment_meter(SpreadingCodes(4, 3))
    np.testing.assert_allclose(answers(meter, [("in", pdu)], 1, "points")[0].data, [2, 1j])


def encoded(codec, packets):
    symbols = through(gr_relay.packet_encoder(codec), packets).data
    return symbols.reshape(len(packets), -1)


@pytest.mark.parametrize("user", [0, 1])
def test_amplified_sums_have_unit_power_and_give_each_user_its_partners_symbols(rng, user):
    codes, codec = SpreadingCodes(1, 1, groups=4), PacketCodec(10, "qpsk", "none")
    packets, steady = rng.integers(256, size=(2, 10), dtype=np.uint8), complex_noise(rng, (2, 1, 4))
    symbols = encoded(codec, packets).reshape(2, -1, 4)
    drift = np.exp(1j * np.linspace(-0.02, 0.02, symbols.shape[1], dtype=np.float32))[:, None]
    sums, noise = (steady * drift * symbols).sum(0), np.full(codec.n_symbols, 0.5, np.float32)
    amplifier = gr_relay.mccdma_amplifier(codes)
    sent = through(amplifier, sums, gains=(steady * drift).ravel(), noise=noise).data
    gains = steady / np.sqrt((abs(steady) ** 2).sum(0) + 0.5)
    expected = [*gains] * (spreading.GAIN_ROWS // 2) + [(gains * symbols).sum(0)]
    np.testing.assert_allclose(sent, np.concatenate(expected).ravel(), atol=1e-3)

    canceller = gr_relay.mccdma_echo_canceller(codes, codec, user)
    found = through(canceller, 2j * sent, echo=packets[user], sinrs=np.full(sent.size, 3, "f4"))
    np.testing.assert_allclose(found.data, symbols[1 - user].ravel(), atol=2e-3)
    np.testing.assert_allclose(found.meta["sinrs"][:4], 12 * abs(gains[1 - user, 0]) ** 2, 1e-3)


@pytest.mark.parametrize("keep_damaged", [False, True])
@pytest.mark.parametrize("packet", [("bpsk", "none"), ("qpsk", "conv"), ("16qam", "conv")])
def test_the_decoder_gives_the_xor_of_each_pair_that_is_there(rng, packet, keep_damaged):
    codec, packets = PacketCodec(20, *packet), rng.integers(256, size=(6, 20), dtype=np.uint8)
    symbols = encoded(codec, packets)
    # The third pair's code holds the first pair's sum, as cross-talk can.
    sums = (symbols[::2] + np.complex64(0.2j) * symbols[1::2])[[0, 1, 0]]
    llrs = through(
        gr_relay.pnc_demapper(packet[0]), sums, gains=np.complex64([1, 0.2j]), noise=0.01
    )
    decoder = gr_relay.pnc_decoder(codec, 3, keep_damaged)
    found = through(decoder, llrs.data, present=b"\1\1\0\1\1\1")
    first, absent, damaged = found.data.reshape(3, -1)
    np.testing.assert_array_equal(first, packets[0] ^ packets[1])
    assert (absent.any(), damaged.any()) == (False, keep_damaged)
    assert found.meta["pairs_detected"].tolist() == [1, 0, 1]
    assert found.meta["pairs_ok"].tolist() == [1, 0, 0]
    assert (found.meta["stage"], found.meta["count.sums_decoded"]) == ("payload", 1)


def test_two_senders_in_a_shared_slot_need_no_spreading_for_their_xor(rng):
    codec, packets = PacketCodec(100), rng.integers(256, size=(2, 100), dtype=np.uint8)
    slot = gr_relay.SharedSlot(gr_relay.Ofdm(64, 48, 16), 2, codec.n_symbols)
    heard = sum(
        np.convolve(slot.burst(port, symbols), complex_noise(rng, 3))
        for port, symbols in enumerate(encoded(codec, packets))
    )
    pdu = Pdu(add_noise(rng, np.pad(heard, 32).astype(np.complex64), 1e-3), {"lead": 32})
    for block in (
        gr_relay.slot_demodulator(slot),
        gr_relay.pnc_demapper(),
        gr_relay.pnc_decoder(codec),
    ):
        pdu = through(block, pdu.data, **pdu.meta)
    assert pdu.meta["crc_ok"]
    np.testing.assert_array_equal(pdu.data, packets[0] ^ packets[1])


def test_without_weights_the_spreader_uses_the_plain_code():
    codes = SpreadingCodes(4, 2, groups=2)
    chips = through(gr_relay.mccdma_spreader(codes, 1), np.complex64([1j])).data
    np.testing.assert_allclose(chips[::2], 1j * codes.matrix[:, 1], atol=1e-6)
    assert not chips[1::2].any()


@pytest.mark.parametrize(
    ("name", "meta"),
    [
        ("mccdma_precoder", {"channel": np.ones(3, np.complex64)}),
        ("mccdma_spreader", {"weights": "text"}),
        ("mccdma_despreader", {}),
        ("mccdma_broadcast_precoder", {}),
        ("mccdma_combiner", {}),
        ("mccdma_alignment_meter", {"gains": np.ones(14, np.complex64)}),
        ("mccdma_amplifier", {}),
        ("mccdma_echo_canceller", {"echo": b"12"}),
        ("pnc_decoder", {}),
        ("pnc_demapper", {"channel": np.ones(6, np.complex64)}),
        ("pnc_demapper", {"gains": np.ones(6, np.complex64)}),
    ],
)
def test_a_pdu_that_does_not_fit_is_answered_with_the_reason(name, meta):
    arguments = {
        "mccdma_echo_canceller": (SpreadingCodes(), PacketCodec(2)),
        "pnc_decoder": (PacketCodec(2),),
        "pnc_demapper": (),
    }.get(name, (SpreadingCodes(),))
    values = np.ones(7, np.float32 if name == "pnc_decoder" else np.complex64)
    answer = through(getattr(gr_relay, name)(*arguments), values, round=3, **meta)
    assert (answer.data.size, answer.meta["round"]) == (0, 3)
    assert answer.meta["error"]


@pytest.mark.parametrize(
    "make",
    [
        lambda: SpreadingCodes(4, 5),
        lambda: SpreadingCodes(4, 3, "one-tap"),
        lambda: SpreadingCodes(family="gold"),
        lambda: SpreadingCodes(groups=0),
        lambda: SpreadingCodes().align(np.ones((1, 5)), [0]),
        lambda: SpreadingCodes().align(np.ones((1, 4)), [-1]),
        lambda: gr_relay.mccdma_precoder(SpreadingCodes(), 2),
        lambda: gr_relay.mccdma_combiner(SpreadingCodes(), 0, "nsa"),
        lambda: gr_relay.mccdma_combiner(SpreadingCodes(), 0, "off"),
        lambda: gr_relay.mccdma_echo_canceller(SpreadingCodes(), PacketCodec(2), 4),
        lambda: gr_relay.pnc_demapper("64qam"),
        lambda: gr_relay.pnc_decoder(PacketCodec(2), 0),
        lambda: spreading.despread(np.ones((4, 2)), np.ones((3, 8))),
    ],
)
def test_refusals(make):
    with pytest.raises(InputError):
        make()
