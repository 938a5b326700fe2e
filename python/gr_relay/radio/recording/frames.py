"""The frames in a recording, found by the detector that the nodes run."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from gr_relay.phy.framing.format import WAVEFORMS, FrameFormat
from gr_relay.phy.framing.frames import Detection, FrameDetector, FrameReceiver
from gr_relay.radio.recording.reader import Recording
from gr_relay.support.errors import InputError

FORMAT_KEY = "relay:frame_format"

_KINDS = {0: "data", 1: "control"}
_HEADERS_THAT_DECIDE = 20


@dataclass(frozen=True)
class RecordedFrame:
    """A frame whose header has been read."""

    detection: Detection
    """Its counts are indices in the file."""
    frame_format: FrameFormat
    clock_lead: int
    """The radio's count less the index in the file."""

    @property
    def start(self) -> int:
        """The index in the file of the burst's first sample."""
        return max(self.detection.sample + round(self.detection.arrival), 0)

    @property
    def kind(self) -> str:
        return _KINDS.get(self.detection.header.kind, f"kind {self.detection.header.kind}")

    def annotation(self, recording: Recording) -> dict[str, Any]:
        """Return the frame as a SigMF annotation."""
        header = self.detection.header
        length = self.frame_format.burst_samples(header.length, header.modulation, header.code)
        label = f"{self.kind} {header.sender}>{header.receiver} #{header.sequence}"
        fields = header._asdict() | {"snr_db": round(self.detection.snr_db, 1)}
        return annotation(recording, self.start, length, label) | {
            f"relay:{name}": value for name, value in fields.items()
        }


def annotation(recording: Recording, start: int, length: int, label: str) -> dict[str, Any]:
    """Return a SigMF annotation that ends with the file at the latest."""
    count = min(length, recording.length - start)
    return {"core:sample_start": start, "core:sample_count": count, "core:label": label}


def format_record(frame_format: FrameFormat) -> dict[str, Any]:
    """Return what is stored under `FORMAT_KEY`."""
    return asdict(frame_format)


def stated_format(recording: Recording) -> FrameFormat | None:
    """Return the frame format in a recording's metadata, if there is one."""
    record = recording.info.get(FORMAT_KEY)
    try:
        return None if record is None else FrameFormat(**record)
    except (TypeError, ValueError) as error:
        raise InputError(f"{recording.name}: {FORMAT_KEY} is not usable: {error}") from None


def guess_format(recording: Recording, channel: int = 0, **numerology: Any) -> FrameFormat | None:
    """Return the waveform in which a packet first passes its CRC, at the given numerology.

    Failing that, return the one with the most headers, or None if no header is found.
    """
    candidates = [FrameFormat(waveform, **numerology) for waveform in WAVEFORMS]
    receivers = {candidate: FrameReceiver(candidate) for candidate in candidates}
    headers: Counter[FrameFormat] = Counter()
    for frame in find_frames(recording, candidates, channel):
        if receivers[frame.frame_format].decode(frame.detection).crc_ok:
            return frame.frame_format
        headers[frame.frame_format] += 1
        if headers[frame.frame_format] == _HEADERS_THAT_DECIDE:
            break
    return headers.most_common(1)[0][0] if headers else None


def find_frames(
    recording: Recording, formats: Sequence[FrameFormat], channel: int = 0, *, verify: bool = False
) -> Iterator[RecordedFrame]:
    """Yield the frames of each format on one channel. No frame spans a gap."""
    if not 0 <= channel < recording.channels:
        raise InputError(f"{recording.name} has the channels 0 to {recording.channels - 1} only")
    detectors = {frame_format: FrameDetector(frame_format) for frame_format in formats}
    lead = recording.captures[0].clock

    def flush() -> Iterator[RecordedFrame]:
        for frame_format, detector in detectors.items():
            yield from (RecordedFrame(found, frame_format, lead) for found in detector.flush())

    for chunk in recording.chunks(verify=verify):
        if chunk.clock - chunk.start != lead:
            yield from flush()
            lead = chunk.clock - chunk.start
        for frame_format, detector in detectors.items():
            for found in detector.push(chunk.samples[channel]):
                yield RecordedFrame(found, frame_format, lead)
    yield from flush()


def decode_packets(
    recording: Recording, frame_format: FrameFormat, channel: int = 0, stages: int = 2
) -> Iterator[dict[str, Any]]:
    """Yield one record per frame, fit for JSON. ``time`` is in seconds on the radio's clock."""
    receiver, rate = FrameReceiver(frame_format, stages), recording.sample_rate
    for found in find_frames(recording, [frame_format], channel, verify=True):
        frame = receiver.decode(found.detection)
        yield {
            "time": (found.clock_lead + found.detection.sample + frame.arrival) / rate,
            "sample": found.start,
            "snr_db": frame.snr_db,
            "cfo_hz": frame.carrier_offset * rate,
            "crc_ok": frame.crc_ok,
            **found.detection.header._asdict(),
            "kind": found.kind,
            "payload": frame.payload.hex(),
        }
