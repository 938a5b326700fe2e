"""Whether each slot's cyclic prefix covers the channel that it meets on the virtual air."""

from collections.abc import Iterator

from gr_relay.schemes.api.network import Network


def prefix_warnings(network: Network, sample_rate: float) -> Iterator[str]:
    """Yield a sentence for each slot whose prefix is too short. ``network`` has one-way links."""
    spreads = {}
    for link in network.links:
        lags, _ = link.profile.paths(sample_rate)
        spreads[link.sender, link.receiver] = round(lags[-1] - lags[0])
    heard: dict[str, int] = {}  # the longest channel in what each node heard last
    for slot in network.slots:
        carried = heard if slot.amplified else {}
        arriving = {
            listener: max(lengths)
            for listener in slot.listeners
            if (
                lengths := [
                    carried.get(sender, 0) + spreads[sender, listener]
                    for sender in slot.senders
                    if (sender, listener) in spreads
                ]
            )
        }
        heard |= arriving
        longest = max(arriving.values(), default=0)
        if slot.prefix is not None and longest > slot.prefix:
            why = " (amplified hops add up)" if slot.amplified else ""
            yield (
                f"the cyclic prefix is {slot.prefix} samples, but the channel in slot "
                f"{slot.name!r} is {longest} long{why}: symbols will interfere"
            )
