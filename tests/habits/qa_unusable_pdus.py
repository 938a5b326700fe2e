"""A PDU block takes numbers in any PMT type, and says why it cannot use what it cannot use."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from running_block import running
from usable_pdus import NAMES, make, usable, values

import gr_relay
from gr_relay import Pdu
from gr_relay.phy.coding.xor import xor_encode

WITH_METADATA = [name for name in NAMES if usable(name).meta]
LARGEST = pmt.from_uint64(2**64 - 1)


def as_doubles(numbers):
    if np.iscomplexobj(numbers):
        return pmt.init_c64vector(len(numbers), numbers)
    return pmt.init_f64vector(len(numbers), numbers)


def as_list(numbers):
    items = pmt.PMT_NIL
    for number in reversed(numbers):
        items = pmt.cons(pmt.to_pmt(number), items)
    return items


def as_rows(numbers):
    half = len(numbers) // 2
    return pmt.make_tuple(as_list(numbers[:half]), pmt.to_pmt(numbers[half:]))


@pytest.mark.parametrize("form", [as_doubles, as_list, pmt.to_pmt, as_rows])
@pytest.mark.parametrize("name", WITH_METADATA)
def test_numbers_come_in_any_pmt_type(name, form):
    pdu = usable(name)
    converted = {key: form(np.ravel(item).tolist()) for key, item in pdu.meta.items()}
    with running(make(name)) as block:
        expected, answer = block.ask(pdu), block.ask(Pdu(pdu.data, converted))
    assert expected.data.size
    assert "error" not in expected.meta | answer.meta
    np.testing.assert_allclose(answer.data, expected.data, rtol=1e-4, atol=1e-5)
    for key in expected.meta.keys() - pdu.meta.keys():
        np.testing.assert_array_equal(answer.meta[key], expected.meta[key])


def test_data_of_doubles_is_taken_and_other_metadata_passes_untouched():
    passing = {"fine": as_doubles([1 + 1e-12]), "time": pmt.to_pmt((3, 0.5))}
    meta = pmt.dict_add(pmt.car(Pdu(values(1), passing).to_pmt()), pmt.intern("id"), LARGEST)
    with running(gr_relay.subcarrier_grouper(4, 2)) as block:
        answer = block.ask(pmt.cons(meta, as_doubles([1j, 2, 3, 4])))
    np.testing.assert_array_equal(answer.data, [1j, 3, 2, 4])
    assert answer.meta["id"] == 2**64 - 1
    assert all(pmt.equal(answer.meta[key], item) for key, item in passing.items())


@pytest.mark.parametrize("name", WITH_METADATA)
def test_the_error_names_the_key_that_is_wrong(name):
    pdu = usable(name)
    with running(make(name)) as block:
        for key, item in pdu.meta.items():
            misfits = ["text", pmt.list2(pmt.from_long(1), pmt.intern("text"))]
            misfits += [] if key == "own" else [np.ones(np.size(item) + 3, np.float32)]
            for misfit in misfits:
                answer = block.ask(pdu.replace(pdu.data, **{key: misfit}, round=7))
                assert f"'{key}'" in answer.meta["error"]
                assert answer.meta["round"] == 7
        assert "error" not in block.ask(pdu).meta


@pytest.mark.parametrize("name", NAMES)
def test_a_message_that_is_no_pdu_is_answered_and_counted(name):
    block = make(name)
    with running(block) as asked:
        for message in (pmt.PMT_T, pmt.cons(pmt.from_long(1), pmt.from_long(2))):
            answer = asked.ask(message)
            assert answer.data.size == 0
            assert "not a PDU" in answer.meta["error"]
        assert "error" not in asked.ask(usable(name)).meta
    assert block.failures() == 2


def test_sizes_that_do_not_fit_are_given_and_the_first_cause_survives_the_chain():
    with running(make("interference_canceller")) as first, running(make("pnc_demapper")) as second:
        refused = first.ask(usable("interference_canceller").replace(values(5), gains=values(3)))
        passed_on = second.ask(refused)
    cause = "the PDU has 5 values, but needs a multiple of 16 (2 x n x 8)"
    assert refused.meta["error"] == passed_on.meta["error"] == cause


@pytest.mark.parametrize("name", ["stbc_encoder", "xor_decoder", "xor_encoder"])
def test_samples_are_not_taken_for_bytes(name):
    with running(make(name)) as block:
        assert "must hold bytes" in block.ask(Pdu(values(16))).meta["error"]


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda pdu: pdu.meta["gain"], "KeyError: 'gain'"),
        (lambda pdu: pdu.data, "result must be a Pdu"),
        (lambda pdu: pdu.replace(pdu.data, items={1}), "cannot carry {1}"),
    ],
)
def test_a_function_that_fails_still_answers(function, reason):
    with running(gr_relay.pdu_function(function)) as block:
        answer = block.ask(Pdu(values(3), {"round": 7}))
    assert reason in answer.meta["error"]
    assert (answer.data.size, answer.meta["round"]) == (0, 7)


def test_a_packet_that_waits_for_a_partner_leaves_when_the_input_ends():
    with running(gr_relay.xor_encoder(max_wait=0)) as coder:
        coder.post(Pdu.of_bytes(b"last"), "b")
        answer = coder.ask(pmt.cons(pmt.intern("done"), pmt.from_long(1)), "system")
    assert answer.data.tobytes() == xor_encode(b"", b"last")


def test_the_gate_takes_whole_floats_for_counts_and_integers_for_a_delay():
    samples, gate, sink = values(100), gr_relay.slot_gate(1e6), blocks.message_debug()
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.vector_source_c(samples), gate)
    flowgraph.msg_connect(gate, "out", sink, "store")
    request = Pdu.of_bytes(b"", sample=20.0, samples=30.0, delay=1)
    gate._post(pmt.intern("windows"), request.to_pmt())
    flowgraph.run()
    window = Pdu.from_pmt(sink.get_message(0)).data
    np.testing.assert_allclose(window, np.r_[0, samples[20:49]], atol=1e-6)
