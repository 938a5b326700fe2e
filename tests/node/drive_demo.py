"""Runs a compiled demo as a user would: drive_demo.py PROGRAM ADDRESS PACKETS.

It prints what was lost of so many packets in each flow at 30 dB, and the air's speed. Then it
tries each position of the switch, and pulls the slider down until packets are lost.
"""

import json
import runpy
import sys
import time
from pathlib import Path

from PyQt5 import Qt

import gr_relay

program, address, packets = Path(sys.argv[1]), sys.argv[2], int(sys.argv[3])
application = Qt.QApplication([])
demo = runpy.run_path(str(program))[program.stem](address=address)
nodes = [node for node in vars(demo).values() if isinstance(node, gr_relay.Node)]
assert sorted(node.name for node in nodes) == sorted(nodes[0].plan.network.names)


def counts(key):
    return [flow[key] for node in nodes for flow in node.traffic.report() if key in flow]


def run_until(condition):
    while not condition():
        assert [node.error for node in nodes if node.ended.is_set()] == []
        application.processEvents()
        time.sleep(0.02)


def run_for(more):
    enough = min(counts("packets_sent")) + more
    run_until(lambda: min(counts("packets_sent")) >= enough)


demo.set_snr_db(30)
began = time.monotonic()
demo.start()
demo.show()
run_until(lambda: min(counts("bytes_received")) >= packets * (nodes[0].frame.bytes - 10))
air_seconds = max(node.report()["node"]["seconds"] for node in nodes)
result = {"lost": sum(counts("packets_lost")), "speed": air_seconds / (time.monotonic() - began)}

first = demo.get_choice()
for option in (*demo._choice_options, first):
    demo.set_choice(option)
    run_for(5)
demo.set_snr_db(-5)
before = sum(counts("packets_lost"))
silent_until = time.monotonic() + 1
run_until(lambda: time.monotonic() > silent_until or sum(counts("packets_lost")) > before)
received = counts("bytes_received")
demo.set_snr_db(30)
run_until(lambda: sum(counts("packets_lost")) > before and counts("bytes_received") > received)
demo.stop()
demo.wait()
print(json.dumps(result))
