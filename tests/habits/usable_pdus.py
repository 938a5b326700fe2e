"""For each PDU block in Python: its required arguments, and a PDU that it can use."""

import numpy as np

import gr_relay
from gr_relay import Pdu
from gr_relay.phy.coding.xor import xor_encode

CODES = gr_relay.SpreadingCodes(groups=2)


def values(count, seed=0):
    return np.random.default_rng([seed, count]).normal(size=2 * count).astype("f4").view("c8")


def levels(count):
    return np.linspace(0.5, 2, count, dtype=np.float32)


def octets(data):
    return np.frombuffer(data, np.uint8)


_GRID = {"subcarriers": 8}
_CASES = {
    "alamouti_combiner": (_GRID, values(64), {"channel": values(32), "noise": 2}),
    "echo_canceller": (
        {},
        np.roll(values(4000), 9) * np.exp(1e-3j * np.arange(4000)) + values(4000, 1) / 9,
        {"own": values(4000), "antennas": 1},
    ),
    "group_decoder": ({}, 9 * values(32), {"channel": values(32, 1), "equations": 2, "users": 1}),
    "inter_block_precoder": ({}, values(8), {}),
    "interference_canceller": (_GRID, values(32), {"channel": values(64)}),
    "mccdma_broadcast_precoder": ({"codes": CODES}, values(8), {}),
    "mccdma_combiner": ({"codes": CODES}, values(16), {"channel": values(8), "noise": 2}),
    "mccdma_despreader": (
        {"codes": CODES},
        values(16),
        {"responses": values(32), "tracks": levels(8), "noise": 2},
    ),
    "mccdma_precoder": (
        {"codes": CODES},
        values(4),
        {"channel": values(8), "partner_channel": levels(8)},
    ),
    "mccdma_spreader": ({"codes": CODES}, values(4), {"weights": values(8)}),
    "pnc_demapper": ({}, values(6), {"gains": levels(2), "noise": levels(6)}),
    "stbc_decoder": (_GRID, values(8 * 64), {"channel": values(16), "noise": 2}),
    "stbc_encoder": (_GRID, octets(b"random bits") & 1, {}),
    "stbc_reencoder": (_GRID, values(32), {"weights": levels(32)}),
    "subcarrier_grouper": ({}, values(32), {}),
    "xor_decoder": ({}, octets(xor_encode(b"mine", b"yours")), {"own": octets(b"mine")}),
    "xor_encoder": ({}, octets(b"mineyour"), {"present": octets(b"\1\0")}),
}
NAMES = list(_CASES)


def make(name, **more):
    return getattr(gr_relay, name)(**_CASES[name][0] | more)


def usable(name):
    _, data, meta = _CASES[name]
    return Pdu(data, dict(meta))
