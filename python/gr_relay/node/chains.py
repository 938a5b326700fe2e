"""A role's chains as blocks: inside the node, drawn in a flowgraph, or as Role Stages."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from gnuradio import gr

import gr_relay
from gr_relay.bindings.node_blocks import is_processor, slot_router
from gr_relay.node.node import Node, checked_node
from gr_relay.phy.feedback.link import FeedbackLink
from gr_relay.radio.streams import no_streams
from gr_relay.schemes.api.role import Stage
from gr_relay.support import parameters
from gr_relay.support.errors import InputError
from gr_relay.support.spelling import suggest

Slots = tuple[str, ...]


def as_block(node: Node, name: str, stage: Stage) -> Any:
    is_block = hasattr(stage, "to_basic_block")
    return stage if is_block else gr_relay.pdu_function(stage, name, on_error=node.end)


def own_chains(node: Node) -> Iterator[tuple[Slots, Sequence[Any]]]:
    """Yield the blocks of each chain that the role has for particular slots."""
    for slots, stages in node.chains.items():
        names = (slots,) if isinstance(slots, str) else slots
        yield names, [as_block(node, getattr(s, "__name__", "stage"), s) for s in stages]


def sends_in(node: Node, slots: Slots) -> bool:
    """Whether a chain of these slots leads to the radio, and not from it. With none it idles."""
    known = [node.slot(name) for name in slots]
    if all(node.name in slot.senders for slot in known):
        return True
    if all(node.name in slot.listeners for slot in known):
        return False
    raise InputError(
        f"{node.name} must either send or listen in all of a chain's slots, and it does not in "
        f"{list(slots)}; `gr-relay schemes {node.scenario.scheme.name}` describes the scheme"
    )


class slot_chains(gr.hier_block2):
    """Answers each PDU on ``in`` by the chain of its slot. Without one it passes.

    A chain of processors runs on the router's thread, which saves a hand-over for each step.
    """

    def __init__(self, router: slot_router, starts: dict[str, list[Any]]) -> None:
        gr.hier_block2.__init__(self, "slot_chains", no_streams(), no_streams())
        self.message_port_register_hier_in("in")
        self.message_port_register_hier_out("out")
        self._router, self._starts = router, starts
        self._blocks: list[Any] = []  # a Python block lives only as long as it is referred to
        self.msg_connect(self, "in", router, "in")
        self.msg_connect(router, "out", self, "out")

    def add(self, slots: Slots, blocks: Sequence[Any]) -> None:
        self._blocks += blocks
        cores = [block.to_basic_block() for block in blocks]
        if all(map(is_processor, cores)):
            for slot in slots:
                self._router.run(slot, cores)
            return
        start = slot_router()
        for before, after in pairwise([start, *blocks]):
            self.msg_connect(before, "out", after, "in")
        self.msg_connect(blocks[-1], "out", self._router, "answers")
        for slot in slots:
            starts = self._starts.setdefault(slot, [None])
            starts[0] = start
            self._router.divert(slot, starts[-1], "in")


def chains_of(node: Node, sending: bool) -> slot_chains:
    """Return the node's chains to its radio, or from it."""
    chains, served = slot_chains(_router(node, sending), node.chain_starts), set[str]()
    for slots, blocks in own_chains(node):
        if sends_in(node, slots) == sending:
            chains.add(slots, blocks)
            served.update(slots)
    others = tuple(
        slot.name
        for slot in node.plan.network.slots
        if node.name in (slot.senders if sending else slot.listeners) and slot.name not in served
    )
    if others:
        stages = node.role.transmit_chain() if sending else node.role.receive_chain()
        chains.add(others, [as_block(node, *stage) for stage in stages.items()])
    return chains


def _router(node: Node, sending: bool) -> slot_router:
    """A flowgraph makes a node and the chains that are drawn for it in any order."""
    return node.routers.setdefault(sending, slot_router())


class chain_start(slot_router):
    """Its ``out`` starts the chain of these slots, in place of the scheme's, while it is active."""

    def __init__(self, node: Node, slots: str | Sequence[str], active: bool = True) -> None:
        super().__init__()
        self._slots, self._starts = _slots(node, slots), node.chain_starts
        self._router = _router(node, sends_in(node, self._slots))
        self._router.divert(self.symbol_name(), self, "in")  # to hear of the end while inactive
        self.set_active(active)

    def set_active(self, active: bool) -> None:
        """Of several chains for one slot, the one that was last made active runs."""
        for slot in self._slots:
            starts = self._starts.setdefault(slot, [None])
            starts[:] = [start for start in starts if start is not self] + [self] * bool(active)
            self._router.divert(slot, starts[-1], "in")


def chain_end(node: Node, slots: str | Sequence[str]) -> slot_router:
    """Return a block whose ``in`` hands a drawn chain's answers back to the node."""
    names, end = _slots(node, slots), slot_router()
    end.divert("", _router(node, sends_in(node, names)), "answers")
    return end


def feedback_bypass(node: Node) -> list[slot_router]:
    """Return the blocks that decode a node's feedback, and take it out of a hand-wired chain."""
    slots = node.plan.network.slots
    heard = [s for s in slots if isinstance(s.layout, FeedbackLink) and node.name in s.listeners]
    if not heard:
        return []
    decoder, outlet = slot_router(), _router(node, sending=False)
    for slot in heard:
        decoder.run(slot.name, [gr_relay.report_demodulator(slot.layout)])
        node.on_start.append(partial(outlet.divert, slot.name))
    return [decoder, outlet]


def _slots(node: Node, slots: str | Sequence[str]) -> Slots:
    checked_node(node)
    names = slots.replace(",", " ").split() if isinstance(slots, str) else slots
    if not isinstance(names, list | tuple):
        raise parameters.refusal("slots", "the names of slots, such as 'access'", slots)
    return tuple(node.slot(name).name for name in names)


def role_stage(node: Node, name: str) -> Any:
    """Return the block for one named stage of the node's role.

    A name of an earlier release stands for the run of processors that replaced it.
    """
    role, former = checked_node(node).role, node.scenario.scheme.former_stages
    stages: Mapping[str, Stage] = {**role.receive_chain(), **role.transmit_chain()}
    if parameters.text("name", name) in stages:
        return as_block(node, name, stages[name])
    runs, known = slot_chains(slot_router(), {}), {*stages, *former}
    for slots, blocks in own_chains(node):
        known.update(block.name() for block in blocks)
        runs.add(
            slots, [block for block in blocks if block.name() in former.get(name, name).split()]
        )
    if name not in known:
        raise InputError(f"{node.name} has no stage {name!r}; {suggest(name, sorted(known))}")
    return runs
