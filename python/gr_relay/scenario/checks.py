"""What no single table can check: that nodes, links and radios fit together."""

from collections import Counter
from collections.abc import Mapping

from gr_relay.scenario.entries import Entries, dotted, refusal
from gr_relay.scenario.radios import RadioSettings
from gr_relay.schemes import Network
from gr_relay.support.errors import InputError
from gr_relay.support.spelling import canonical, match_name, suggest

MAX_NODES = 254
"""A frame's header has one byte for a node, and 255 means all."""

_COMMON_TO_ALL_RADIOS = ("rate", "turnaround", "sync")


def check_radios_agree(
    common: RadioSettings, nodes: Mapping[str, RadioSettings], entries: Entries
) -> None:
    """Refuse a node whose rate or timing differs from the network's."""
    for name, radio in nodes.items():
        for field in _COMMON_TO_ALL_RADIOS:
            own, shared = getattr(radio, field), getattr(common, field)
            if own != shared:
                key = ("nodes", name, field)
                cause = f"{own} is not the {shared} of [radio]; all nodes need the same {field}"
                raise refusal(entries[key].origin, dotted(key), f"{cause}, so set it in [radio]")


def check_one_medium(radios: Mapping[str, RadioSettings]) -> None:
    """Refuse real radios beside virtual ones."""
    real = [name for name, radio in radios.items() if radio.kind == "usrp"]
    virtual = [name for name in radios if name not in real]
    if real and virtual:
        raise InputError(
            f"{real[0]} is on a USRP and {virtual[0]} on the virtual air, so they cannot hear "
            "each other; set kind in [radio] alone"
        )


def check_network(network: Network, scheme: str) -> None:
    """Refuse too many nodes, clashing names, and links, flows or slots of absent nodes."""
    names = network.names
    if len(names) > MAX_NODES:
        raise InputError(f"{scheme}: {len(names)} nodes are more than the limit of {MAX_NODES}")
    spellings = Counter(map(canonical, names))
    if clashing := [name for name in names if spellings[canonical(name)] > 1]:
        raise InputError(f"{scheme}: the names of the nodes {' and '.join(clashing)} clash")
    mentions: list[tuple[str, tuple[str, ...]]] = [("the master", (network.master,))]
    mentions += [("a link", (link.sender, link.receiver)) for link in network.links]
    mentions += [("a flow", (flow.sender, flow.receiver)) for flow in network.flows]
    mentions += [(f"slot {slot.name!r}", slot.senders + slot.listeners) for slot in network.slots]
    for what, nodes in mentions:
        for node in nodes:
            if node not in names:
                hint = suggest(node, names)
                raise InputError(f"{scheme}: {what} names the absent node {node!r}; {hint}")


def resolve_node_names(network: Network, entries: Entries) -> dict[str, str]:
    """Return the network's own name for each node that ``[nodes]`` or ``[[links]]`` spells."""
    names: dict[str, str] = {}
    for key, entry in entries.items():
        for typed in key[1:-1]:
            name = match_name(typed, network.names)
            if name is None:
                cause = f"this network has no node {typed!r}; {suggest(typed, network.names)}"
                raise refusal(entry.origin, dotted(key[:-1]), cause)
            if typed not in names and name in names.values():
                cause = f"the node {name!r} is spelt in two ways; keep to one"
                raise refusal(entry.origin, dotted(key[:-1]), cause)
            names[typed] = name
    return names
