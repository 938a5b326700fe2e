"""Each step of the schemes' chains, on the PDUs that it gets in a run."""

from collections import defaultdict
from functools import partial
from itertools import repeat

import numpy as np
import pytest
from qa_slot_clock import run_to_the_end

import gr_relay
from chain_steps import RUNS, nodes_with_makers
from gr_relay import NodeFlowgraph, Pdu
from gr_relay.air.server import Air
from pdu_answers import through
from streams import run_ports


@pytest.fixture(scope="module", params=RUNS)
def steps(request, tmp_path_factory):
    """By a block's name: a function that makes it, and its last inputs up to a useful one."""
    scheme, *words = request.param.split()
    address = f"air.address=ipc://{tmp_path_factory.mktemp('air')}/air"
    words += ["frame.bytes=100", "air.mode=lockstep", address]
    scenario = gr_relay.load_scenario(scheme, words, on_air=True)
    (nodes, makers), inputs, found = nodes_with_makers(scenario), defaultdict(list), {}

    def watch(step, pdu):
        inputs[step].append(pdu)
        answer = through(pdu, step)
        got = pdu.data.size or step.name() == "report_modulator"
        if got and (answer.data.size or step.name() == "report_demodulator"):
            found[step.name()] = makers[step], inputs[step][-6:]
        return answer

    for node in nodes:
        chains = node.chains.items()
        node.chains = {slots: [partial(watch, step) for step in chain] for slots, chain in chains}
    run_to_the_end(Air(scenario), {node.name: NodeFlowgraph(node) for node in nodes})
    assert found.keys() == {step.name() for step in makers}
    return found


def damaged(values):
    if isinstance(values, np.ndarray):
        yield from (values[:0], values[:1], values[:-1], np.tile(values, 2), 0 * values)
        yield np.full_like(values, 255 if values.dtype == np.uint8 else np.nan)
    else:
        yield from (-1, 0, 10**9, np.nan, "text")


def versions_of(pdu):
    yield from (pdu.replace(data) for data in damaged(pdu.data))
    for key, value in pdu.meta.items():
        yield Pdu(pdu.data, {other: item for other, item in pdu.meta.items() if other != key})
        yield from (pdu.replace(pdu.data, **{key: item}) for item in damaged(value))


def test_a_damaged_pdu_is_answered_and_a_good_one_still_passes(steps):
    for name, (make, (*earlier, pdu)) in steps.items():
        step = make()
        for version in (*earlier, *versions_of(pdu)):
            through(version, step)
        assert "error" not in through(pdu, step).meta, name


def as_tags(meta):
    for key, value in meta.items():
        if (items := meta.get(f"{key}_from")) is not None:
            yield from zip(map(int, items), repeat(key), value.reshape(len(items), -1))
        elif not key.endswith("_from"):
            yield 0, key, value


def on_streams(block, pdus, dtype):
    signature = block.to_basic_block().input_signature()
    bursts = [pdu.data.reshape(signature.min_streams(), -1) for pdu in pdus]
    lengths = [burst[0].nbytes // signature.sizeof_stream_item(0) for burst in bursts]
    tags = [
        (sum(lengths[:index]) + item, key, value)
        for index, pdu in enumerate(pdus)
        for item, key, value in as_tags(pdu.meta | {"len": lengths[index]})
    ]
    inputs = [(data, tags * (port == 0)) for port, data in enumerate(np.hstack(bursts))]
    return np.array([stream.data for stream in run_ports([block], inputs, dtype, cut=100)])


def with_data(pdu):
    """A stream has no empty bursts, and the Report Modulator reads only its metadata."""
    return pdu if pdu.data.size else pdu.replace(np.zeros(1, np.complex64))


def test_stream_ports_give_the_numbers_of_pdu_ports(steps):
    for name, (make, pdus) in steps.items():
        pdus = [with_data(pdu) for pdu in pdus if pdu.data.size or name == "report_modulator"]
        twin, block = make(), make(ports="stream", length_tag="len")
        answers = [through(pdu, twin).data for pdu in pdus]
        found = on_streams(block, pdus, answers[-1].dtype)
        expected = np.hstack(
            [answer.reshape(len(found), answer.size // len(found)) for answer in answers]
        )
        np.testing.assert_array_equal(found, expected, name)
        assert found.size or name == "report_demodulator", name
        assert block.failures() == twin.failures(), name
