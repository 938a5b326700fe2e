"""The flowgraphs in examples/parts, compiled by grcc and run."""

import json
import re

import numpy as np
import pytest

from example_runs import carry
from gr_relay.support import paths
from grc_programs import compiled, run_python

PACKETS = 40


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("parts")
    compiled(sorted((paths.examples() / "parts").glob("*.grc")), folder)
    return folder


def replayed(programs, folder, *options):
    """Return the numbers of the packets that came out whole, from one copy and from two."""
    run_python(folder, programs / "record_bursts.py", *options)
    whole = {1: set(), 2: set()}
    printed = run_python(folder, programs / "replay_bursts.py")
    lines = [line for line in printed.split("\n") if "crc_ok" in line]
    assert len(lines) == 2 * PACKETS
    for line in lines:
        if "(crc_ok . #t)" in line:
            number = re.search(r"(\d{5}) is the number of this packet", line)[1]
            whole[int(re.search(r"copies \. (\d)", line)[1])].add(int(number))
    return whole[1], whole[2]


def test_every_recorded_frame_is_annotated_and_replayed(programs, tmp_path):
    first, second = replayed(programs, tmp_path, "--snr-db", 30)
    assert first == second == set(range(PACKETS))
    annotations = json.loads((tmp_path / "bursts.sigmf-meta").read_text())["annotations"]
    assert [note["relay:sequence"] for note in annotations] == sorted(2 * [*range(PACKETS)])
    assert np.mean([note["relay:snr_db"] for note in annotations]) == pytest.approx(30, abs=1.5)


def test_at_the_default_snr_two_copies_give_the_packets_that_one_does_not(programs, tmp_path):
    first, second = replayed(programs, tmp_path)
    assert len(first) < 0.6 * PACKETS
    assert len(second) > 0.9 * PACKETS


HEAR_THREE_SLOTS = """
import json, sys
from gnuradio import blocks
from gr_relay import Pdu
from timed_slots import timed_slots
from waiting import wait_until

link, sink = timed_slots(address=sys.argv[1]), blocks.message_debug()
link.msg_connect(link.decoder, "out", sink, "store")

def whole():  # a busy host may be late for a slot
    pdus = [Pdu.from_pmt(sink.get_message(n)) for n in range(sink.num_messages())]
    return [pdu for pdu in pdus if pdu.meta["crc_ok"]]

link.start()
wait_until(lambda: len(whole()) >= 3)
link.stop()
link.wait()
link.air.stop()
heard = [[p.data.tobytes().decode(), p.meta["sample"], p.meta["snr_db"]] for p in whole()]
open("heard.json", "w").write(json.dumps(heard))
"""


def test_each_slot_holds_the_packet_that_was_sent_for_it(programs, tmp_path):
    run_python(programs, "-c", HEAR_THREE_SLOTS, f"ipc://{tmp_path}/air")
    texts, samples, snrs_db = zip(*json.loads((programs / "heard.json").read_text()), strict=True)
    assert [text.strip() for text in texts] == [f"Due at sample {sample}" for sample in samples]
    assert not (np.diff(samples) % (0.2 * 1.92e6)).any()
    assert np.mean(snrs_db) == pytest.approx(20, abs=2)


KEEP_THE_SYMBOLS = """
import numpy as np
from PyQt5 import Qt
from gnuradio import blocks
from equalizer_stages import equalizer_stages
from waiting import wait_until

application = Qt.QApplication([])
window, count = equalizer_stages(), 72 * 200
sinks = [blocks.vector_sink_c() for _ in range(4)]
for tap, sink in zip(["mapper", "symbols_1", "symbols_2", "symbols_3"], sinks):
    window.connect(getattr(window, tap), sink)
window.start()
wait_until(lambda: all(len(sink.data()) >= count for sink in sinks))
window.stop()
window.wait()
np.save("symbols.npy", [sink.data()[:count] for sink in sinks])
"""


def test_each_equaliser_stage_brings_the_symbols_nearer_to_those_sent(programs):
    run_python(programs, "-c", KEEP_THE_SYMBOLS)
    sent, *equalised = np.load(programs / "symbols.npy")
    errors_db = 10 * np.log10(np.mean(abs(equalised - sent) ** 2, axis=1))
    assert (np.diff(errors_db) < -4).all()
    assert errors_db[2] < -28


FIRST_LINK = """
from PyQt5 import Qt
from first_link import first_link
from waiting import wait_until

application = Qt.QApplication([])
window = first_link()
window.fading.set_doppler(5 / 1.92e6)
window.set_snr_db(40)
window.start()
wait_until(lambda: window.meter.bits() > 300_000)
window.stop()
window.wait()
print(window.meter.delay(), window.meter.ber())
"""


def test_the_first_link_works_with_the_blocks_defaults(programs):
    delay, ber = run_python(programs, "-c", FIRST_LINK).splitlines()[-1].split()
    assert (delay, float(ber) < 0.005) == ("0", True)


ONE_SLOT = """
import numpy as np
from PyQt5 import Qt
from gnuradio import blocks
from gr_relay import Pdu
from shared_slot_link import shared_slot_link
from waiting import wait_until

application = Qt.QApplication([])
window, sent, heard = shared_slot_link(), blocks.message_debug(), blocks.message_debug()
window.msg_connect(window.packet_encoder, "out", sent, "store")
window.msg_connect(window.slot_detector, "out", heard, "store")
window.start()
wait_until(heard.num_messages)
window.stop()
window.wait()
sent, heard = (Pdu.from_pmt(sink.get_message(0)) for sink in (sent, heard))
report = window.link.report_on(0, heard.meta["report"].tobytes())
np.savez("slot.npz", errors=heard.data - sent.data, response=report.response.ravel())
"""


def test_a_slot_gives_its_symbols_and_a_report_on_its_channel(programs):
    run_python(programs, "-c", ONE_SLOT)
    found = np.load(programs / "slot.npz")
    assert np.mean(abs(found["errors"]) ** 2) < 0.04
    gains = abs(1 + 0.5j * np.exp(-2j * np.pi * np.arange(-36, 36) / 128))
    np.testing.assert_allclose(abs(found["response"]), gains, atol=0.15)


def test_a_node_that_is_drawn_part_by_part_relays_a_file(tmp_path):
    carry(tmp_path, "one-way", {"relay": paths.examples() / "parts" / "node_inside.grc"})
