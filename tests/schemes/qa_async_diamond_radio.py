"""The chains on channels of known delay, and whole networks."""

import numpy as np
import pytest

import gr_relay
from gr_relay import Pdu, load_scenario
from gr_relay.channel.fading import add_noise, convolve, draw_taps
from gr_relay.schemes.async_diamond.settings import PROFILES
from gr_relay.schemes.async_diamond.simulation.hops import excerpt
from gr_relay.support.errors import InputError
from network_runs import counters, transfer
from pdu_answers import through

NOISE = 1e-5
CODEC = gr_relay.PacketCodec(200, "qpsk", "none")


def layout_of(settings=""):
    """The settings give only the room for delays; each test chooses the real ones."""
    overrides = ["delay_2b=1000", "delay_b1=200", "frame.bytes=200", "frame.code=none", "blocks=9"]
    scenario = load_scenario("async-diamond", overrides + settings.split(), on_air=True)
    return scenario.network().slot("access").layout


def window(rng, layout, bursts):
    """Each (burst, delay) meets its own underwater channel and a carrier offset of some hertz."""
    count = layout.samples + 2 * layout.lead
    heard = np.zeros(count, np.complex64)
    for burst, delay in bursts:
        arriving = convolve(burst, draw_taps(rng, PROFILES["uwa"], 1))
        carrier = np.exp(2j * np.pi * rng.uniform(-4e-6, 4e-6) * np.arange(count))
        heard += excerpt(arriving, -layout.lead - delay, count) * carrier
    return Pdu(add_noise(rng, heard, NOISE))


def burst_of(layout, terminal, packet):
    steps = gr_relay.packet_encoder(CODEC, terminal), gr_relay.diamond_modulator(layout, terminal)
    return through(Pdu.of_bytes(packet), *steps).data


def amplify(layout, relay, hold, pdu):
    amplifier = gr_relay.diamond_amplifier(layout, relay, hold)
    return through(pdu, gr_relay.diamond_sounder(layout, relay), amplifier)


def receive(layout, terminal, pdu, removes_echo=True):
    remover = gr_relay.diamond_echo_remover(layout, CODEC, terminal)
    remover.set_enabled(removes_echo)
    return through(
        pdu,
        gr_relay.diamond_sounder(layout),
        gr_relay.diamond_survey(layout, terminal),
        gr_relay.cut_and_accumulate(),
        remover,
        gr_relay.subcarrier_viterbi(soft=True),
        gr_relay.diamond_deframer(layout),
        gr_relay.packet_decoder(CODEC, 1 - terminal),
    )


@pytest.mark.parametrize(
    ("settings", "holds", "b_late", "case", "block_delay"),
    [
        ("", (0, 600), 48, 1, 2),
        ("", (780, 0), 48, 3, 3),
        ("", (0, 600), 190, 1, 2),
        ("cp=300", (0, 910), 0, 2, 2),
        ("", (0, None), 48, 1, 0),
        ("subcarrier_diversity=tail-biting", (0, 50), 48, 1, 0),
        ("subcarrier_diversity=open", (600, 0), 48, 1, 2),
        ("variant=anc-fd", (0, 950), 190, 0, 2),
        ("variant=anc-fd subcarrier_diversity=open", (300, 0), 48, 0, 1),
    ],
)
def test_terminals_find_delays_and_case_from_training(settings, holds, b_late, case, block_delay):
    layout, rng = layout_of(settings), np.random.default_rng(5)
    packets = [rng.bytes(200), rng.bytes(200)]
    sent = [(burst_of(layout, 0, packets[0]), 0), (burst_of(layout, 1, packets[1]), b_late)]
    relayed = [
        (amplify(layout, relay, hold, window(rng, layout, sent)).data, 0)
        for relay, hold in enumerate(holds)
        if hold is not None
    ]
    for terminal in (0, 1):
        heard = window(rng, layout, relayed)
        own = np.frombuffer(packets[terminal], np.uint8)
        heard = heard.replace(heard.data, own=own)
        result = receive(layout, terminal, heard)
        counted = {f"count.block_delay_{block_delay}", *([f"count.case_{case}"] if case else [])}
        assert {key for key in result.meta if key.startswith("count.")} == counted
        assert result.meta["crc_ok"]
        assert result.data.tobytes() == packets[1 - terminal]
        assert not receive(layout, terminal, heard, removes_echo=False).meta["crc_ok"]


@pytest.mark.parametrize("fill", [0, np.nan, 1])
def test_chains_mark_a_window_without_a_burst(fill):
    layout = layout_of()
    nothing = Pdu(window(np.random.default_rng(6), layout, []).data * np.float32(fill))
    assert not amplify(layout, 0, 0, nothing).meta["forward"]
    assert not receive(layout, 0, nothing).meta["detected"]


def test_a_terminal_does_not_take_its_echo_for_the_partner():
    layout, rng = layout_of(), np.random.default_rng(7)
    relayed = amplify(layout, 0, 0, window(rng, layout, [(burst_of(layout, 0, bytes(200)), 0)]))
    heard = window(rng, layout, [(relayed.data, 0)])
    assert not receive(layout, 0, heard).meta["detected"]
    assert receive(layout, 1, heard).meta["detected"]


def test_a_terminals_symbols_pass_the_crc_only_as_its_own():
    a, b = (gr_relay.Node.load("async-diamond", f"terminal-{side}").chains for side in "ab")
    symbols = through(Pdu.of_bytes(bytes(1200)), a["access"][0])
    assert [through(symbols, at["broadcast"][-1]).meta["crc_ok"] for at in (b, a)] == [True, False]


@pytest.mark.parametrize("size", [6000, pytest.param(100_000, marks=pytest.mark.acceptance)])
@pytest.mark.parametrize(("variant", "delay"), [("anc-hd", 600), ("anc-fd", 900)])
def test_two_files_cross_with_more_than_two_symbols_of_delay(tmp_path, variant, delay, size):
    settings = f"variant={variant} delay_2b={delay}"
    assert delay > 2 * layout_of(settings).timing.period
    report = transfer(tmp_path, "async-diamond", settings, sizes=(size, size))
    for name in ("terminal-a", "terminal-b"):
        node = counters(report, name)
        assert node["block_delay_2"] > 0
        assert node["delay_difference"] == pytest.approx(delay, abs=60)


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ("variant=anc-ofdm", "baseline"),
        ("delay_b2=56", "must equal delay_b1"),
        ("fading=jakes", "air.doppler_hz"),
        ("margin=0", "margin"),
        ("delay_2b=100000", "shorter delays"),
    ],
)
def test_radios_refuse_with_the_reason(setting, reason):
    with pytest.raises(InputError, match=reason):
        load_scenario("async-diamond", [setting], on_air=True).network()
