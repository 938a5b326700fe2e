"""``mimo-multihop`` on the air: its chains, its forecast, and whole networks."""

import numpy as np
import pytest

from gr_relay import Pdu, load_scenario
from gr_relay.channel.fading import add_noise, complex_noise, jakes_gains
from gr_relay.phy.feedback.reports import Predictor, Report
from gr_relay.schemes.api.role import Seat
from gr_relay.support.errors import InputError
from network_runs import counters, measure, transfer
from pdu_answers import through

SCHEME, LEAD = "mimo-multihop", 128
PACKET = Pdu.of_bytes(np.random.default_rng(0).bytes(1200))


def chains(settings=""):
    """Each node's chains, by slot."""
    scenario = load_scenario(SCHEME, settings.split(), on_air=True)
    shared = (scenario.settings, scenario.frame, scenario.network(), 1.92e6, None)
    return [scenario.scheme.role(Seat(name, *shared)).chains() for name in shared[2].names]


def window(rng, channel, burst, noise=1e-4):
    """The burst through a flat channel, two samples late, on a carrier that is 40 Hz off."""
    sent = burst.data.reshape(burst.meta["antennas"], -1)
    samples = np.pad(channel[:, : len(sent)] @ sent, ((0, 0), (LEAD + 2, LEAD - 2)))
    phases = rng.random() + 40 / 1.92e6 * np.arange(samples.shape[1])
    heard = add_noise(rng, samples * np.exp(2j * np.pi * phases), noise)
    return Pdu(heard.ravel(), {"antennas": 3, "lead": LEAD})


def cross(rng, nodes, number, pdu):
    """Sound a fresh channel, report it over the air, and send the PDU with that report."""
    sender, receiver = nodes[number - 1 : number + 1]
    hop, feedback = f"hop{number}", f"feedback{number}"
    forth, back = complex_noise(rng, (2, 3, 3))
    idle = through(Pdu.of_bytes(b""), *sender[hop])
    sounded = through(window(rng, forth, idle), *receiver[hop])
    assert sounded.data.size == 0
    burst = through(Pdu.of_bytes(b"", report=sounded.meta["report"]), *receiver[feedback])
    report = through(window(rng, back, burst), *sender[feedback]).meta["report"]
    burst = through(pdu.replace(pdu.data, report=report), *sender[hop])
    return through(window(rng, forth, burst), *receiver[hop])


@pytest.mark.parametrize(
    "settings",
    [
        "",
        "variant=zf relay_gain=per-stream",
        "variant=svd",
        "variant=inversion waveform=ofdm",
        "decoder=mmse",
        "relay=df",
    ],
)
def test_an_uncoded_packet_crosses_two_hops_on_fed_back_channels(settings):
    rng, nodes = np.random.default_rng(3), chains(f"frame.code=none {settings}")
    relayed = cross(rng, nodes, 1, PACKET)
    gains = {key: value for key, value in relayed.meta.items() if key == "amplitudes"}
    decoded = cross(rng, nodes, 2, Pdu(relayed.data, gains))
    assert decoded.meta["crc_ok"]
    assert decoded.data.tobytes() == PACKET.data.tobytes()


def test_without_a_report_only_the_complex_decoder_separates_the_streams():
    def arrives(decoder):
        rng = np.random.default_rng(4)
        source, destination = chains(f"frame.code=none relay=none decoder={decoder}")
        heard = window(rng, complex_noise(rng, (3, 3)), through(PACKET, *source["hop1"]))
        return through(heard, *destination["hop1"]).meta["crc_ok"]

    assert arrives("mmse")
    assert not arrives("paper")


def test_a_df_relay_holds_back_a_damaged_packet():
    rng, nodes = np.random.default_rng(5), chains("relay=df")
    encoder, *nodes[0]["hop1"] = nodes[0]["hop1"]
    relayed = cross(rng, nodes, 1, Pdu(rng.permutation(through(PACKET, encoder).data)))
    assert (relayed.meta["stage"], relayed.data.size) == ("payload", 0)


@pytest.mark.parametrize("scale", [0, 1, np.nan, 1e30])
def test_windows_without_a_burst_are_marked(scale):
    source, relay, _ = chains()
    samples = through(PACKET, *source["hop1"]).data.size + 3 * 2 * LEAD
    noise = complex_noise(np.random.default_rng(6), samples) * np.float32(scale)
    for slot in ("hop1", "feedback2"):
        answer = through(Pdu(noise, {"antennas": 3, "lead": LEAD}), *relay[slot])
        assert (answer.meta["stage"], answer.data.size) == ("detection", 0)


def misfit(guess, truth):
    """The share of the channel's power that no common factor can take from the guess."""
    return (
        1 - abs(np.vdot(guess, truth)) ** 2 / (np.vdot(guess, guess) * np.vdot(truth, truth)).real
    )


def test_the_forecast_follows_fading_through_jumps_of_phase_and_timing():
    rng, times = np.random.default_rng(7), np.array([0, 0.016, 0.032, 0.048, 0.115])
    stale, forecast_errors = [], []
    for fades in jakes_gains(rng, [1], times, (30, 3, 3)):
        forecast = Predictor((3, 3, 72), "shape")
        for index, time in enumerate(times[:-1]):
            clocks = np.exp(2j * np.pi * (rng.random() + rng.random() * np.arange(72) / 128))
            forecast.update(Report((fades[:, :, index] * clocks).astype(np.complex64), time))
        truth = fades[:, :, -1] * clocks
        stale.append(misfit(fades[:, :, -2] * clocks, truth))
        forecast_errors.append(misfit(forecast.predict(times[-1]), truth))
    assert np.mean(forecast_errors) < np.mean(stale) / 5


@pytest.mark.parametrize("time", [0.5, 9.0])
def test_the_forecast_starts_anew_after_a_gap_or_a_restart(time):
    link = load_scenario(SCHEME, on_air=True).network().slot("feedback1").layout
    old, new = (
        link.codec.encode(Report(response, sounded))
        for response, sounded in zip(
            complex_noise(np.random.default_rng(8), (2, 3, 3, 72)), (1.0, time), strict=True
        )
    )
    predictor = chains()[1]["hop2"][0]
    assert "channel" not in through(Pdu.of_bytes(b"", time=0.0), predictor).meta
    through(Pdu.of_bytes(b"", time=1.05, report=old), predictor)
    found = through(Pdu.of_bytes(b"", time=time + 0.05, report=new), predictor).meta["channel"]
    np.testing.assert_array_equal(found, link.codec.decode(new).response.ravel())


@pytest.mark.parametrize("relays", [0, 3])
def test_a_node_hears_only_its_neighbours(relays):
    network = load_scenario(SCHEME, [f"relays={relays}"], on_air=True).network()
    place = network.names.index
    steps = [place(link.receiver) - place(link.sender) for link in network.links]
    assert sorted(steps) == [-1] * (relays + 1) + [1] * (relays + 1)


@pytest.mark.parametrize("setting", ["csi=perfect", "sample_rate=10e6", "air.channel=awgn"])
def test_what_radios_cannot_do_is_refused(setting):
    with pytest.raises(InputError, match=setting.partition("=")[0]):
        load_scenario(SCHEME, [setting], on_air=True).network()


def three_hops(folder, size, *options):
    report = transfer(folder, SCHEME, "relays=2", [size], options=options)
    for sender in ("source", "relay1", "relay2"):
        assert counters(report, sender)["packets_steered"] >= size / 1200


def test_a_file_crosses_three_hops(tmp_path):
    three_hops(tmp_path, 10_000)


@pytest.mark.acceptance
@pytest.mark.parametrize(("radio", "seed"), [("virtual", 2), ("virtual-usrp", 3)])
def test_100_kb_cross_three_hops(tmp_path, radio, seed):
    three_hops(tmp_path, 100_000, "--radio", radio, "--seed", seed)


@pytest.mark.acceptance
@pytest.mark.parametrize(
    "settings",
    ["variant=zf relay=df", "waveform=ofdm variant=svd tx_antennas=2 rx_antennas=4"],
)
def test_other_variants_carry_a_file(tmp_path, settings):
    transfer(tmp_path, SCHEME, settings)


@pytest.mark.acceptance
def test_radios_lose_less_than_3_db_against_perfect_knowledge():
    (point,) = measure(SCHEME, snr_db="7", packets=300)
    assert point["ber"] < 0.0285  # the reference value at 4 dB
