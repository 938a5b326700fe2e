"""A stretch of air with known frames in it, and SigMF files written without the product."""

import json
from pathlib import Path

import numpy as np

from gr_relay.cli.main import main
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.framing.frames import FrameTransmitter

RATE = 1.92e6
STARTS = (1000, 9000, 17000)
PAYLOADS = [np.random.default_rng(seed).bytes(100) for seed in range(3)]
LENGTH = 24000
CFO_HZ = 1500.0


def air(frame_format=None):
    """Three frames at 30 dB with a carrier offset. The second is a control frame."""
    transmitter = FrameTransmitter(frame_format or FrameFormat())
    noise = np.random.default_rng(1).standard_normal((LENGTH, 2)) @ [1, 1j]
    samples = noise * np.sqrt(1e-3 / 2)
    for index, (start, payload) in enumerate(zip(STARTS, PAYLOADS, strict=True)):
        burst = transmitter.transmit(payload, kind=index % 2, sender=2, sequence=index)
        samples[start : start + len(burst)] += burst
    turn = np.exp(2j * np.pi * CFO_HZ / RATE * np.arange(LENGTH))
    return (0.2 * samples * turn).astype(np.complex64)


def stored(samples, datatype):
    """The bytes of samples in a SigMF datatype."""
    number, _, order = datatype[1:].partition("_")
    bits, values = int(number[1:]), samples.view(np.float32).astype(np.float64)
    if number[0] != "f":
        values = np.round(values * 2 ** (bits - 1)) + (number[0] == "u") * 2 ** (bits - 1)
    return values.astype(f"{'>' if order == 'be' else '<'}{number[0]}{bits // 8}").tobytes()


def write_pair(stem, data, datatype="cf32_le", captures=(), **core):
    """Keys of ``global`` go without ``core:``; None leaves one out."""
    core = {"datatype": datatype, "version": "1.0.0", "sample_rate": RATE} | core
    info = {f"core:{key}": value for key, value in core.items() if value is not None}
    captures = [{f"core:{key}": value for key, value in item.items()} for item in captures]
    meta = Path(f"{stem}.sigmf-meta")
    meta.write_text(json.dumps({"global": info, "captures": captures, "annotations": []}))
    if data is not None:
        Path(f"{stem}.sigmf-data").write_bytes(data)
    return meta


def decode(capsys, *words):
    status = main(["decode", *map(str, words), "--format", "json"])
    result = json.loads(capsys.readouterr().out)
    assert status == (2 if "error" in result else 0)
    return result


def payloads(result):
    return [bytes.fromhex(packet["payload"]) for packet in result["packets"] if packet["crc_ok"]]
