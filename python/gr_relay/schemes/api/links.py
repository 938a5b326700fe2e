"""A scenario's ``[[links]]``, laid over the links of its scheme."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from gr_relay.channel.profiles import DelayProfile, delay_profile
from gr_relay.channel.settings import AirSettings, LinkSettings
from gr_relay.schemes.api.network import Link, Network
from gr_relay.support.errors import InputError
from gr_relay.support.spelling import choose


def apply_links(
    network: Network, links: Sequence[LinkSettings], air: AirSettings, snr_db: float
) -> Network:
    """Return the network with ``air.channel`` and then each of `links` applied.

    The result lists each direction as a link of its own.
    """
    paths = {(link.sender, link.receiver): link for link in directions(network.links)}
    usual = network.links[0].profile if network.links else delay_profile("awgn")
    if air.channel is not None:
        usual = delay_profile(air.channel)
        paths = {ends: replace(link, profile=usual) for ends, link in paths.items()}
    for settings in links:
        for ends in _ends(settings, network.names):
            if settings.cut:
                paths.pop(ends, None)
            else:
                paths[ends] = _changed(paths.get(ends) or _new(*ends, usual), settings, snr_db)
    return replace(network, links=tuple(paths.values()))


def directions(links: Sequence[Link]) -> Iterator[Link]:
    """Yield each direction of each link as a one-way link."""
    for link in links:
        yield replace(link, both_ways=False)
        if link.both_ways and link.sender != link.receiver:
            yield replace(link, sender=link.receiver, receiver=link.sender, both_ways=False)


def _ends(settings: LinkSettings, names: Sequence[str]) -> list[tuple[str, str]]:
    try:
        sender = choose(settings.sender, names, "node")
        receiver = choose(settings.receiver, names, "node")
    except ValueError as error:
        raise InputError(f"link from {settings.sender} to {settings.receiver}: {error}") from None
    return [(sender, receiver), (receiver, sender)][: 2 if settings.both_ways else 1]


def _new(sender: str, receiver: str, usual: DelayProfile) -> Link:
    profile = delay_profile("awgn") if sender == receiver else usual  # leakage does not fade
    return Link(sender, receiver, profile, both_ways=False)


def _changed(link: Link, settings: LinkSettings, snr_db: float) -> Link:
    if settings.snr_db is not None:
        link = replace(link, gain_db=settings.snr_db - snr_db)
    if settings.gain_db is not None:
        link = replace(link, gain_db=settings.gain_db)
    if settings.channel is not None:
        link = replace(link, profile=delay_profile(settings.channel))
    if settings.delay is not None:
        link = replace(link, delay=settings.delay)
    return link
