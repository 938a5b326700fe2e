"""The block that replays a recording as a radio would deliver it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from gr_relay.radio.recording.opening import open_recording
from gr_relay.radio.recording.reader import Chunk
from gr_relay.radio.recording.time_tags import time_of_sample
from gr_relay.support import parameters
from gr_relay.support.errors import InputError

_WORK_DONE = -1


class recording_source(gr.sync_block):
    """Replays a SigMF recording, an archive or a raw file, as fast as it is taken.

    There is one output for each of the recording's first `antennas` channels. Each capture begins
    with ``rx_time``, ``rx_rate`` and, if it is known, ``rx_freq``, as gr-uhd tags them. With
    `repeat` the time runs on. The other arguments are those of `open_recording`.
    """

    def __init__(
        self,
        path: Path | str,
        sample_rate: float | None = None,
        antennas: int = 1,
        repeat: bool = False,
        datatype: str | None = None,
        name: str | None = None,
    ) -> None:
        recording = open_recording(
            parameters.file_name("path", path),
            sample_rate=parameters.positive("sample_rate", sample_rate) if sample_rate else None,
            datatype=parameters.text("datatype", datatype) if datatype else None,
            name=parameters.text("name", name) if name else None,
        )
        antennas = parameters.whole("antennas", antennas, 1)
        if antennas > recording.channels:
            raise InputError(
                f"{path} has {recording.channels} channel(s), not {antennas}; lower antennas"
            )
        super().__init__("recording_source", in_sig=None, out_sig=[np.complex64] * antennas)
        self.recording = recording
        self.error: InputError | None = None
        """Why the replay ended early, if it did."""
        self.set_repeat(repeat)
        self._pieces = self._replay()
        self._rest = np.empty((antennas, 0), np.complex64)
        for warning in recording.warnings:
            gr.logger(self.alias()).warn(f"{path}: {warning}")

    def set_repeat(self, repeat: bool) -> None:
        """False lets the replay end when it next reaches the recording's end."""
        self._repeat = parameters.flag("repeat", repeat)

    def work(self, _inputs: object, outputs: list[NDArray[np.complex64]]) -> int:
        try:
            if self._rest.shape[1] == 0:
                self._rest = next(self._pieces)
        except StopIteration:
            return _WORK_DONE
        except InputError as error:
            self.error = error
            gr.logger(self.alias()).error(str(error))
            return _WORK_DONE
        count = min(len(outputs[0]), self._rest.shape[1])
        for output, samples in zip(outputs, self._rest, strict=False):
            output[:count] = samples[:count]
        self._rest = self._rest[:, count:]
        return count

    def _replay(self) -> Iterator[NDArray[np.complex64]]:
        antennas, shift = len(self._rest), 0
        while True:
            end = 0
            for chunk in self.recording.chunks():
                if chunk.start == chunk.capture.start:
                    self._tag(chunk, shift, antennas)
                end = max(end, chunk.clock + chunk.samples.shape[1])
                yield chunk.samples
            if not self._repeat:
                return
            shift += end - self.recording.captures[0].clock

    def _tag(self, chunk: Chunk, shift: int, antennas: int) -> None:
        rate, frequency = self.recording.sample_rate, chunk.capture.frequency
        tags = {
            "rx_time": time_of_sample(chunk.clock + shift, rate),
            "rx_rate": pmt.from_double(rate),
        }
        if frequency is not None:
            tags["rx_freq"] = pmt.from_double(frequency)
        for port in range(antennas):
            for key, value in tags.items():
                self.add_item_tag(port, self.nitems_written(port), pmt.intern(key), value)
