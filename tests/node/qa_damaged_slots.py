"""Every step of every scheme answers a damaged PDU, and is none the worse for it."""

import numpy as np
import pytest
from qa_slot_clock import run_to_the_end

import gr_relay
from gr_relay import Job, Node, NodeFlowgraph, Pdu
from gr_relay.air.server import Air
from gr_relay.schemes.registry import built_in_names
from pdu_answers import through


def inputs_in_a_run(scheme, folder):
    """Return each step of the nodes' chains, with the last PDU that it made something of."""
    words = f"frame.bytes=100 air.mode=lockstep air.address=ipc://{folder}/air".split()
    scenario = gr_relay.load_scenario(scheme, words, on_air=True)
    nodes = [Node(scenario, name, Job(measure=4)) for name in scenario.network().names]
    inputs = {}

    def watched(step):
        def answer(pdu):
            result = through(pdu, step)
            if result.data.size or "report" in result.meta:
                inputs[step] = pdu
            return result

        return answer

    for node in nodes:
        node.chains = {slots: [*map(watched, steps)] for slots, steps in node.chains.items()}
    run_to_the_end(Air(scenario), {node.name: NodeFlowgraph(node) for node in nodes})
    return inputs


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


@pytest.mark.parametrize("scheme", [name for name in built_in_names() if name != "one-way"])
def test_a_damaged_pdu_is_answered_and_a_good_one_still_passes(scheme, tmp_path):
    inputs = inputs_in_a_run(scheme, tmp_path)
    assert len(inputs) > 5
    for step, pdu in {step.name(): (step, pdu) for step, pdu in inputs.items()}.values():
        for version in versions_of(pdu):
            through(version, step)
        assert "error" not in through(pdu, step).meta, step.name()
