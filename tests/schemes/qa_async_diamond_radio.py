"""The stages on channels of known delay, and whole networks."""

import numpy as np
import pytest

import gr_relay
from gr_relay import Pdu, load_scenario
from gr_relay.channel.fading import add_noise, convolve, draw_taps
from gr_relay.schemes.async_diamond.amplifier import Amplifier
from gr_relay.schemes.async_diamond.hops import excerpt
from gr_relay.schemes.async_diamond.layout import Layout
from gr_relay.schemes.async_diamond.receiver import Decoder, EchoRemover, Survey
from gr_relay.schemes.async_diamond.settings import PROFILES
from gr_relay.support.errors import InputError
from network_runs import counters, transfer
from pdu_answers import answers

NOISE = 1e-5


def layout_of(settings=""):
    """The settings give only the room for delays; each test chooses the real ones."""
    overrides = ["delay_2b=1000", "delay_b1=200", "frame.bytes=200", "frame.code=none", "blocks=9"]
    scenario = load_scenario("async-diamond", overrides + settings.split(), on_air=True)
    return Layout.of(scenario.settings, scenario.frame)


def window(rng, layout, bursts):
    """Each (burst, delay) meets its own underwater channel and a carrier offset of some hertz."""
    count = layout.samples + layout.span + 2 * layout.lead
    heard = np.zeros(count, np.complex64)
    for burst, delay in bursts:
        arriving = convolve(burst, draw_taps(rng, PROFILES["uwa"], 1))
        carrier = np.exp(2j * np.pi * rng.uniform(-4e-6, 4e-6) * np.arange(count))
        heard += excerpt(arriving, -layout.lead - delay, count) * carrier
    return Pdu(add_noise(rng, heard, NOISE))


def receive(layout, terminal, pdu):
    (spectra,) = answers(gr_relay.cut_and_accumulate(), [("in", Survey(layout, terminal)(pdu))], 1)
    viterbi = gr_relay.subcarrier_viterbi(soft=True)
    (soft,) = answers(viterbi, [("in", EchoRemover(layout)(spectra))], 1)
    return Decoder(layout, 1 - terminal)(soft)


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
    sent = [(layout.burst(0, packets[0]), 0), (layout.burst(1, packets[1]), b_late)]
    relayed = [
        (Amplifier(layout, relay, hold)(window(rng, layout, sent)).data, 0)
        for relay, hold in enumerate(holds)
        if hold is not None
    ]
    for terminal in (0, 1):
        heard = window(rng, layout, relayed)
        own = np.frombuffer(packets[terminal], np.uint8)
        result = receive(layout, terminal, heard.replace(heard.data, own_packet=own))
        assert (result.meta["case"], result.meta["delay_blocks"]) == (case, block_delay)
        assert result.meta["crc_ok"]
        assert result.data.tobytes() == packets[1 - terminal]


@pytest.mark.parametrize("fill", [0, np.nan, 1])
def test_stages_mark_a_window_without_a_burst(fill):
    layout = layout_of()
    nothing = Pdu(window(np.random.default_rng(6), layout, []).data * np.float32(fill))
    assert not Amplifier(layout, 0, 0)(nothing).meta["forward"]
    assert not receive(layout, 0, nothing).meta["detected"]


def test_a_terminal_does_not_take_its_echo_for_the_partner():
    layout, rng = layout_of(), np.random.default_rng(7)
    relayed = Amplifier(layout, 0, 0)(window(rng, layout, [(layout.burst(0, bytes(200)), 0)]))
    heard = window(rng, layout, [(relayed.data, 0)])
    assert not receive(layout, 0, heard).meta["detected"]
    assert receive(layout, 1, heard).meta["detected"]


def test_a_terminals_symbols_pass_the_crc_only_as_its_own():
    layout = layout_of()
    symbols = layout.grid(0, bytes(200)).ravel()
    soft = Pdu(symbols, {"weights": np.ones(symbols.size, np.float32)})
    assert [Decoder(layout, sender)(soft).meta["crc_ok"] for sender in (0, 1)] == [True, False]


@pytest.mark.parametrize("size", [6000, pytest.param(100_000, marks=pytest.mark.acceptance)])
@pytest.mark.parametrize(("variant", "delay"), [("anc-hd", 600), ("anc-fd", 900)])
def test_two_files_cross_with_more_than_two_symbols_of_delay(tmp_path, variant, delay, size):
    settings = f"variant={variant} delay_2b={delay}"
    assert delay > 2 * layout_of(settings).shape.period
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
