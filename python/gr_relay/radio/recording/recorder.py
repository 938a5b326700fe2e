"""The block that records what a radio hears."""

from bisect import bisect_left
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from gr_relay.bindings.pdu_blocks import numbers_in
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.pdu import Pdu
from gr_relay.radio.recording import frames
from gr_relay.radio.recording.opening import MAX_CHANNELS, open_recording
from gr_relay.radio.recording.time_tags import sample_of_time
from gr_relay.radio.recording.writer import RecordingWriter
from gr_relay.scenario import Scenario
from gr_relay.support import parameters
from gr_relay.support.errors import InputError, RunError


class recorder(gr.sync_block):
    """Writes one stream per antenna to ``PATH.sigmf-data`` and ``PATH.sigmf-meta``.

    A jump in ``rx_time`` opens a new capture. When the flowgraph stops, the files get their names
    and each frame on the first antenna gets an annotation. The message port ``annotations`` takes
    more, as dictionaries or PDUs with ``sample`` (round(time * rate)), ``length`` and ``label``.

    Args:
        frequency: the carrier in Hz, for streams without ``rx_freq`` tags.
        scenario: a `Scenario` or its ``to_dict()``, which is stored and gives the frame format.
        frame_format: the frames to annotate where there is no scenario. With neither, each
            waveform is tried at the default numerology.
        overwrite: replace a recording of that name instead of refusing to start.
    """

    def __init__(
        self,
        path: Path | str,
        sample_rate: float,
        antennas: int = 1,
        frequency: float | None = None,
        scenario: Scenario | Mapping[str, Any] | None = None,
        frame_format: FrameFormat | None = None,
        overwrite: bool = False,
    ) -> None:
        path, overwrite = (
            parameters.file_name("path", path),
            parameters.flag("overwrite", overwrite),
        )
        sample_rate = parameters.positive("sample_rate", sample_rate)
        antennas = parameters.whole("antennas", antennas, 1, MAX_CHANNELS)
        frequency = None if frequency is None else parameters.real("frequency", frequency)
        info = _describe(scenario, frame_format)
        self._writer = RecordingWriter(path, sample_rate, antennas, info, overwrite=overwrite)
        super().__init__("recorder", in_sig=[np.complex64] * antennas, out_sig=None)
        self._sample_rate = sample_rate
        self._frequency = frequency or None
        self._requests: list[tuple[int, int, str]] = []
        self._slots: list[tuple[int, int, str]] = []
        self._error: RunError | None = None
        self.message_port_register_in(pmt.intern("annotations"))
        self.set_msg_handler(pmt.intern("annotations"), self.add_annotation)

    def work(self, inputs: list[NDArray[np.complex64]], _outputs: object) -> int:
        count = len(inputs[0])
        if self._error is None:  # after a failure it takes samples on, so that the node lives
            try:
                clock, count = self._read_tags(count)
                self._follow(clock)
                self._writer.write(np.stack([samples[:count] for samples in inputs], axis=1))
            except OSError as error:
                self._fail(error)
        return count

    def add_annotation(self, message: Any) -> None:
        no_data = pmt.make_u8vector(0, 0)
        try:
            note = Pdu.from_pmt(message if pmt.is_pdu(message) else pmt.cons(message, no_data))
            sample = _count(note, "sample", least=0)
            length = _count(note, "length", least=1)
        except (RuntimeError, ValueError) as error:
            gr.logger(self.alias()).warn(f"an annotation needs sample and length: {error}")
        else:
            self._requests.append((sample, length, str(note.meta.get("label", ""))))

    def add_slot(self, sample: int, length: int, label: str) -> None:
        """Annotate a slot in which something was heard, unless that turns out to be a frame."""
        self._slots.append((sample, length, label))

    def stop(self) -> bool:
        if self._writer.is_open:
            try:
                self._writer.finish()
                self._writer.annotate(self._annotations())
            except (OSError, InputError) as error:
                self._fail(error)
        return True

    def close(self) -> None:
        """Call it once the flowgraph has stopped: it raises ``RunError`` if writing failed."""
        self.stop()
        if self._error is not None:
            raise self._error

    def _read_tags(self, count: int) -> tuple[int | None, int]:
        """Return the first sample's stamp, if it has one, and the samples up to the next tag."""
        clock, first = None, self.nitems_read(0)
        for tag in self.get_tags_in_window(0, 0, count):
            key = pmt.symbol_to_string(tag.key) if pmt.is_symbol(tag.key) else ""
            if key in ("rx_time", "rx_freq") and tag.offset > first:
                count = min(count, tag.offset - first)
            elif key == "rx_time":
                clock = sample_of_time(tag.value, self._sample_rate)
            elif key == "rx_freq" and pmt.is_real(tag.value):
                self._retune(pmt.to_double(tag.value))
        return clock, count

    def _retune(self, frequency: float) -> None:
        if self._writer.clock is not None and frequency != self._frequency:
            self._requests.append((self._writer.clock, 1, f"tuned to {frequency:.12g} Hz"))
        self._frequency = frequency

    def _follow(self, clock: int | None) -> None:
        """gr-uhd repeats ``rx_time`` after each tune and stream command, with no sample lost."""
        if self._writer.clock is None or clock not in (None, self._writer.clock):
            self._writer.start_capture(clock or 0, self._frequency)

    def _annotations(self) -> list[dict[str, Any]]:
        recording = open_recording(self._writer.meta)
        frame_format = frames.stated_format(recording) or frames.guess_format(recording)
        found = frames.find_frames(recording, [frame_format]) if frame_format else ()
        annotations = [frame.annotation(recording) for frame in found]
        starts = sorted(annotation["core:sample_start"] for annotation in annotations)

        def holds_frame(sample: int, length: int) -> bool:
            start = self._writer.index_of(sample) or 0
            return bisect_left(starts, start) < bisect_left(starts, start + length)

        slots = [slot for slot in self._slots if not holds_frame(*slot[:2])]
        for sample, length, label in self._requests + slots:
            if (start := self._writer.index_of(sample)) is not None:
                annotations.append(frames.annotation(recording, start, length, label))
        return annotations

    def _fail(self, error: OSError | InputError) -> None:
        self._writer.abandon()
        cause = getattr(error, "strerror", None) or error
        if self._writer.partial.exists():
            outcome = f"; the samples so far are in {self._writer.partial}"
        else:
            outcome = "; it is whole but has no annotations" if self._writer.is_whole else ""
        self._error = RunError(f"recording to {self._writer.data} failed: {cause}{outcome}")
        gr.logger(self.alias()).error(str(self._error))


def _describe(
    scenario: Scenario | Mapping[str, Any] | None, frame_format: FrameFormat | None
) -> dict[str, Any]:
    """The frame format is stored too, so that reading a recording never runs a scheme's code."""
    if not isinstance(scenario, Scenario | Mapping | None):
        raise parameters.refusal("scenario", "a Scenario, such as node.scenario, or None", scenario)
    if not isinstance(frame_format, FrameFormat | None):
        raise parameters.refusal("frame_format", "a gr_relay.FrameFormat or None", frame_format)
    info: dict[str, Any] = {}
    if scenario is not None:
        scenario = scenario if isinstance(scenario, Scenario) else Scenario.from_dict(scenario)
        frame_format = frame_format or scenario.network().frame_format
        info["relay:scenario"] = scenario.to_dict()
    if frame_format is not None:
        info[frames.FORMAT_KEY] = frames.format_record(frame_format)
    return info


def _count(note: Pdu, key: str, least: int) -> int:
    value: Any = note.meta.get(key)
    values = np.ravel(numbers_in(value) if isinstance(value, pmt.pmt_base) else value).tolist()
    return parameters.whole(
        f"the metadata '{key}'", values[0] if len(values) == 1 else value, least
    )
