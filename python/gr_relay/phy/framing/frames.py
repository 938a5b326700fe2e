"""The burst transmitter, detector and receiver on NumPy arrays: the kernels that the blocks run.

Bursts have unit symbol energy, and SNRs are Es/N0 on a used subcarrier. Carrier offsets are in
cycles per sample: multiply by the sample rate for hertz. An object serves one thread at a time.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import frames as kernels
from gr_relay.phy.coding.packet import PacketCodec, as_octets
from gr_relay.phy.framing.format import FrameFormat, packet_format
from gr_relay.support.errors import InputError, as_input_error

EVERYONE = 255
DEFAULT_THRESHOLD_DB = kernels.FrameDetector.default_threshold_db


class Header(NamedTuple):
    kind: int
    """0 data, 1 control; 2 and 3 are free."""
    sender: int
    receiver: int
    sequence: int
    length: int
    """Of the payload, in bytes."""
    modulation: str
    code: str


@dataclass(frozen=True)
class Detection:
    """A frame whose header has been read, cut out of a stream with a margin on both sides."""

    header: Header
    samples: NDArray[np.complex64]
    sample: int
    """The stream's count at ``samples[0]``."""
    end: int
    """The count that the stream had to reach for the frame to be cut."""
    arrival: float
    """The burst's start, in samples after ``samples[0]``."""
    carrier_offset: float
    snr_db: float
    head: object = field(repr=False, compare=False)
    """The detector's measurements, from which ``FrameReceiver.decode`` goes on."""


@dataclass(frozen=True)
class Frame:
    """All that the receiver found. Without a header or a known packet, the payload is empty."""

    payload: bytes
    """The likeliest bytes, right or not."""
    crc_ok: bool
    stage: str
    """ok, or where the frame failed: detection, header or payload."""
    detected: bool
    header: Header | None
    snr_db: float
    arrival: float
    """The burst's start on the channel's centre of energy, in samples after the first."""
    carrier_offset: float
    clock_offset: float
    """The sender's sample rate over the receiver's, less one."""
    symbols: NDArray[np.complex64]
    """The packet's, equalised."""
    llrs: NDArray[np.float32]
    """ln P(0)/P(1), for :meth:`PacketCodec.decode_llrs`."""
    channel: NDArray[np.complex64]
    """On the used subcarriers, timed from ``arrival``."""


class FrameTransmitter:
    def __init__(self, format: FrameFormat) -> None:
        self.format = format
        self._kernel = kernels.FrameTransmitter(format.kernel())

    def transmit(
        self,
        payload: bytes | ArrayLike,
        modulation: str = "qpsk",
        code: str = "conv",
        *,
        kind: int = 0,
        sender: int = 0,
        receiver: int = EVERYONE,
        sequence: int = 0,
    ) -> NDArray[np.complex64]:
        """Return the burst of one packet. ``sequence`` is sent modulo 65536."""
        if not (0 <= kind <= 3 and 0 <= sender <= EVERYONE and 0 <= receiver <= EVERYONE):
            raise InputError("a frame's kind is 0 to 3, and its sender and receiver 0 to 255")
        octets = as_octets(payload)
        with as_input_error():
            packet = packet_format(octets.size, modulation, code)
            return self._kernel.transmit(octets, packet, kind, sender, receiver, sequence % 65536)


class FrameDetector:
    """Finds frames in a stream of any length. How calls cut the stream changes nothing.

    It reports frames of one ``kind``, or all for -1, whose SNR seems to reach ``threshold_db``.
    """

    def __init__(
        self, format: FrameFormat, kind: int = -1, threshold_db: float = DEFAULT_THRESHOLD_DB
    ) -> None:
        with as_input_error():
            self._kernel = kernels.FrameDetector(format.kernel(), kind)
            self._kernel.set_threshold_db(threshold_db)

    @property
    def position(self) -> int:
        """The count of the next sample."""
        return self._kernel.position()

    def push(self, samples: ArrayLike, first: int | None = None) -> list[Detection]:
        """Continue the stream, or restart it if ``first``, the first sample's count, jumps."""
        before = [] if first in (None, self.position) else self._kernel.restart(first or 0)
        return [_detection(fields) for fields in before + self._kernel.push(samples)]

    def flush(self) -> list[Detection]:
        """End the stream, and return the frames that reach up to its end."""
        return [_detection(fields) for fields in self._kernel.restart(self.position)]

    def counters(self) -> dict[str, int]:
        """Return the number of candidates, and how many ended at each stage."""
        return self._kernel.counters()


def _detection(fields: dict[str, Any]) -> Detection:
    del fields["detected"]
    return Detection(header=Header(*fields.pop("header")), **fields)


class FrameReceiver:
    """``stages`` (1 to 3) are the FBMC equaliser's, and ``equalizer`` (zf, mmse) is SC-FDMA's."""

    def __init__(self, format: FrameFormat, stages: int = 2, equalizer: str = "mmse") -> None:
        with as_input_error():
            self._kernel = kernels.FrameReceiver(format.kernel(), stages, equalizer)

    def receive(
        self,
        samples: ArrayLike,
        *,
        lead: int | None = None,
        carrier_offset: float | None = None,
        packet: PacketCodec | None = None,
    ) -> Frame:
        """Decode the first burst in ``samples``.

        What is known beforehand helps a weak burst: that it starts ``lead`` samples in, give or
        take ``lead``; its ``carrier_offset``; and the ``packet`` to assume if the header fails.
        """
        if lead is not None and lead < 0:
            raise InputError(f"the lead is 0 samples or more, not {lead}")
        known = packet_format(packet.n_bytes, packet.modulation, packet.code) if packet else None
        expected = kernels.Expectation(lead, carrier_offset, known)
        return _frame(self._kernel.receive(samples, expected))

    def decode(self, detection: Detection) -> Frame:
        """Decode what a detector has found."""
        with as_input_error():
            return _frame(self._kernel.resume(detection.samples, detection.head))


def _frame(fields: dict[str, Any]) -> Frame:
    header = fields.pop("header")
    return Frame(header=Header(*header) if header else None, **fields)


def af_gain(signal_power: ArrayLike, noise_power: ArrayLike = 1.0) -> NDArray[np.float64]:
    r"""Return the amplitude gain that makes an amplify-and-forward relay send unit power.

    .. math:: \sqrt{A} = 1 / \sqrt{P_s + P_n}

    The powers are linear and broadcast. Those of one burst give the variable gain, and their
    means over the fading give the fixed gain.
    """
    with as_input_error():
        return np.asarray(kernels.af_gain(signal_power, noise_power))
