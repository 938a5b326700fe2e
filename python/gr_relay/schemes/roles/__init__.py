"""Stock roles, from which schemes are put together."""

from gr_relay.schemes.roles.stock import (
    Forwarder,
    Receiver,
    Sender,
    StockRole,
    Terminal,
    XorForwarder,
    pair_flows,
)

__all__ = ["Forwarder", "Receiver", "Sender", "StockRole", "Terminal", "XorForwarder", "pair_flows"]
