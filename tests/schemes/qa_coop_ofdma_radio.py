"""``coop-ofdma`` on waveforms: its chains through known channels, and whole runs."""

import numpy as np
import pytest

from gr_relay import Pdu, load_scenario
from gr_relay.channel.fading import add_noise, convolve
from gr_relay.schemes.api.role import Seat
from gr_relay.schemes.coop_ofdma.radio import role
from gr_relay.support.errors import InputError
from network_runs import counters, measure, transfer
from pdu_answers import through
from reference_values import estimate

LEAD = 128
ECHOING = ([0.8, 0.6j], [0.5j, -0.7], [0.2, 0.1j], [3, -1 + 2j])
"""Taps to the base station from each user, and to the partner from each."""
VARIANTS = ["none", "half", "full"]


def scenario(text=""):
    return load_scenario("coop-ofdma", text.split(), on_air=True)


def one_round(text, taps, snr_db, idle=(), inter_snr_db=40, seed=1):
    """Return the packets, the base station's last PDU, and what the users overheard."""
    rng, chosen = np.random.default_rng(seed), scenario(text)
    network = chosen.network()
    seats = (Seat(n, chosen.settings, chosen.frame, network, 1.92e6, None) for n in network.names)
    *users, base = (role(seat).chains() for seat in seats)
    packets = rng.integers(256, size=(2, chosen.frame.bytes), dtype=np.uint8)
    overheard = {}
    for index, burst in enumerate(chosen.settings.bursts):
        meta = {"place": index, "round": 0, "lead": LEAD}
        extra = {"forwarding": np.array(chosen.settings.weights)}
        if burst.source and (heard := overheard[burst.source.name]).data.size:
            extra |= heard.meta | {"heard": heard.data}
        packet = packets[burst.sender, : 0 if burst.sender in idle else None]
        sent = through(Pdu(packet, extra | meta), *users[burst.sender][burst.name])
        assert "error" not in sent.meta
        sent = np.pad(np.resize(sent.data, network.slots[index].samples), LEAD)
        direct, inter = (
            Pdu(add_noise(rng, convolve(sent, path, len(sent)), 10 ** (-db / 10)), meta)
            for path, db in ((taps[burst.sender], snr_db), (taps[2 + burst.sender], inter_snr_db))
        )
        if burst.name in users[burst.partner]:
            overheard[burst.name] = through(inter, *users[burst.partner][burst.name])
        last = through(direct, *base[burst.name])
    return packets, last, overheard


@pytest.mark.parametrize("more", ["", "exchange=off", "group_size=4 modulation=bpsk"])
@pytest.mark.parametrize("variant", VARIANTS)
def test_a_clean_round_needs_no_code(variant, more):
    packets, result, _ = one_round(f"variant={variant} frame.code=none {more}", ECHOING, 40)
    np.testing.assert_array_equal(result.data, packets.ravel())
    assert result.meta["senders_ok"].all()


@pytest.mark.parametrize("variant", VARIANTS)
def test_waveforms_and_estimates_give_the_simulators_error_rate(variant):
    text = f"variant={variant} channel=awgn inter_channel=awgn inter_snr_db=15 weak_loss_db=0"
    packets, result, _ = one_round(f"{text} frame.code=none frame.bytes=4000", [[1]] * 4, 4, (), 15)
    simulated = estimate("coop-ofdma", f"{text} fades_strong=0 fades_weak=0", 4, "ber", 4000)
    wrong = np.unpackbits(result.data ^ packets.ravel()).mean()
    assert 0.95 < wrong / simulated.value < 1.25


@pytest.mark.parametrize("variant", VARIANTS)
def test_only_cooperation_carries_a_user_that_the_base_station_cannot_hear(variant):
    _, result, _ = one_round(f"variant={variant}", ([1], [0], [1], [1]), 30)
    assert result.meta["senders_ok"].tolist() == [True, variant != "none"]


@pytest.mark.parametrize("idle", [0, 1])
def test_an_idle_user_still_forwards(idle):
    taps = [[1], [1], [1], [1]]
    taps[1 - idle] = [0]
    _, result, _ = one_round("", taps, 30, idle=[idle])
    assert result.meta["senders_detected"].tolist() == [idle, not idle]
    assert result.meta["senders_ok"].tolist() == [idle, not idle]


def test_silence_and_nan_give_no_packet():
    for tap in (0, np.nan):
        _, result, _ = one_round("allocation=search", [[tap]] * 4, 30)
        assert (result.data.size, result.meta["stage"]) == (0, "detection")


def test_each_user_measures_its_echo_whatever_the_links_gains():
    _, _, overheard = one_round("", ([1], [1], [0.5j], [-3]), 30)
    np.testing.assert_allclose(overheard["2b"].meta["loop"], 0.3 * -1j, atol=0.02)
    np.testing.assert_allclose(overheard["2a"].meta["loop"], 0.6 * -1j, atol=0.02)


def test_the_base_station_allocates_from_the_pilots():
    # Flat links: E1 = 3 + 2 b / 4 and E2 = 3 / 4 + 2 a, so E1 / E2 >= 2 binds at a = 3 / 8.
    _, result, _ = one_round("allocation=vertex eta=2", ([1], [0.5], [2], [0.3]), 45)
    np.testing.assert_allclose(result.meta["forwarding"] ** 2, [3 / 8, 0], atol=0.02)


@pytest.mark.parametrize(
    ("text", "reason"),
    [("fades_weak=2", "weak_loss_db"), ("csi=perfect", "estimate"), ("active_subcarriers=70", "4")],
)
def test_what_radios_cannot_do_is_refused(text, reason):
    with pytest.raises(InputError, match=reason):
        scenario(text).network()


def test_the_weights_are_fed_back_over_the_air(tmp_path):
    report = transfer(tmp_path, "coop-ofdma", "allocation=search", sizes=(20_000, 12_000))
    for name in ("user1", "user2"):
        assert counters(report, name)["weights_received"] > 0
        assert counters(report, name)["bursts_forwarded"] > 0


@pytest.mark.acceptance
@pytest.mark.parametrize("variant", VARIANTS)
def test_both_files_arrive_whole(tmp_path, variant):
    transfer(tmp_path, "coop-ofdma", f"variant={variant}", sizes=(100_000, 100_000))


@pytest.mark.acceptance
def test_a_measurement_shows_the_weak_users_gain():
    common = "report_user=weak air.doppler_hz=3 frame.bytes=300"
    none, half, full = (
        measure("coop-ofdma", f"variant={variant} {common}", 20, 300)[0] for variant in VARIANTS
    )
    assert none["ber"] == pytest.approx(none["ber_user2_to_base"])
    assert max(half["ber"], full["ber"]) < none["ber"] / 2
