"""A node as a child of the launcher.

Standard input brings one line of JSON and stays open; its end means "stop", so no node outlives
its launcher. Standard output takes lines of JSON back. The nodes share neither.
"""

import json
import os
import sys
import threading
from typing import Any, TextIO

from gr_relay.node.host import lasting_objects
from gr_relay.node.job import Job
from gr_relay.scenario import Scenario
from gr_relay.support.errors import RelayError, RunError

PROGRESS_SECONDS = 0.2


def _tell(channel: TextIO, **message: Any) -> None:
    channel.write(json.dumps(message, default=lambda value: value.tolist()) + "\n")
    channel.flush()


def _serve(order: dict[str, Any], channel: TextIO) -> RelayError | None:
    with lasting_objects():
        from gr_relay.node.flowgraph import NodeFlowgraph
        from gr_relay.node.node import Node

        node = Node(Scenario.from_dict(order["scenario"]), order["name"], Job(**order["job"]))
        node.log = lambda line: None  # the launcher starts all that a node would wait for
        flowgraph = NodeFlowgraph(node)

    def stop_at_end_of_input() -> None:
        os.read(sys.stdin.fileno(), 1)
        node.end(RunError("stopped by the launcher"))

    flowgraph.begin()
    threading.Thread(target=stop_at_end_of_input, daemon=True).start()
    try:
        while not node.ended.wait(PROGRESS_SECONDS):
            _tell(channel, done=node.traffic.done)
    finally:
        flowgraph.finish()
    _tell(channel, done=node.traffic.done, report=node.report())
    return node.error


def main() -> int:
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # GNU Radio logs to standard output
    try:
        try:
            error = _serve(json.loads(sys.stdin.readline()), channel)
        except RelayError as refusal:
            error = refusal
        if error:
            _tell(channel, error=str(error), kind=type(error).__name__)
    except BrokenPipeError:  # the launcher is gone
        return 1
    return error.exit_status if error else 0


if __name__ == "__main__":
    status = main()
    sys.stdout.flush()
    # All files are closed. gr-uhd's event thread outlives its flowgraph, and would now and then
    # run into the destructors of a normal exit.
    os._exit(status)
