import pytest
from gnuradio import gr
from gnuradio.grc.core.platform import Platform

import gr_relay
from gr_relay.support import paths

ENDS = [
    f"{kind}_{end}" for kind in ("fbmc", "ofdm", "scfdma") for end in ("modulator", "demodulator")
]
each_block = pytest.mark.parametrize("name", [*ENDS, "fbmc_equalizer"])


@pytest.fixture(scope="module")
def platform():
    platform = Platform(version=gr.version(), prefs=gr.prefs())
    platform.build_library([*platform.config.block_paths, str(paths.grc_blocks())])
    return platform


def placed(platform, name, **values):
    graph = platform.make_flow_graph()
    block = graph.new_block(f"relay_{name}")
    block.params["id"].set_value("block")
    for key, value in values.items():
        block.params[key].set_value(value)
    graph.rewrite()
    graph.validate()
    return block


def complaints(block):
    return [text for _, text in block.iter_error_messages() if "not connected" not in text]


@each_block
def test_the_defaults_make_a_block_with_the_ports_drawn(platform, name):
    drawn = placed(platform, name)
    assert complaints(drawn) == []
    block = eval(drawn.templates.render("make"), {"gr_relay": gr_relay})
    for port, signature in [
        (drawn.sinks[0], block.input_signature()),
        (drawn.sources[0], block.output_signature()),
    ]:
        assert signature.sizeof_stream_item(0) == port.vlen * gr.sizeof_gr_complex


@each_block
@pytest.mark.parametrize("values", [{"fft_size": "127"}, {"fft_size": "64"}, {"used": "[-1, 127]"}])
def test_bad_numerologies_are_marked(platform, name, values):
    assert any("failed" in text for text in complaints(placed(platform, name, **values)))
