"""The processors in the schemes' chains."""

from functools import partial

import pytest

import gr_relay
from gr_relay import Job, Node
from gr_relay.schemes.registry import built_in_names

RUNS = [
    *(name for name in built_in_names() if name != "one-way"),
    "coop-ofdma allocation=search",
    "mccdma-two-way relay=af",
    "multi-access relay=df",
]
PROCESSORS = [name for name in dir(gr_relay) if hasattr(getattr(gr_relay, name), "last_error")]


def nodes_with_makers(scenario):
    """Return the nodes, and for each step of their chains a function that makes it anew."""
    makers = {}

    def make(kind, *arguments, **settings):
        step = kind(*arguments, **settings)
        makers[step] = partial(kind, *arguments, **settings)
        return step

    with pytest.MonkeyPatch.context() as patch:
        for name in PROCESSORS:
            patch.setitem(vars(gr_relay), name, partial(make, getattr(gr_relay, name)))
        nodes = [Node(scenario, name, Job(measure=4)) for name in scenario.network().names]
        assert all(node.chains for node in nodes)
    return nodes, makers
