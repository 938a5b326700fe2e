"""Writes a SigMF pair so that only a whole recording ever has a recording's name."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from gr_relay.radio.recording.opening import DATA, EXTENSION, META
from gr_relay.support import paths
from gr_relay.support.errors import InputError

PARTIAL = ".partial"
_EXTENSION_VERSION = "1.0.0"


class RecordingWriter:
    """Samples go to ``NAME.sigmf-data.partial`` until `finish` renames it and adds the metadata.

    Making one checks the place but creates no file. Its methods raise ``OSError``.
    """

    def __init__(
        self,
        path: Path | str,
        sample_rate: float,
        channels: int,
        info: Mapping[str, Any],
        *,
        overwrite: bool = False,
    ) -> None:
        stem = str(Path(path).expanduser().absolute()).removesuffix(META).removesuffix(DATA)
        self.meta, self.data = Path(stem + META), Path(stem + DATA)
        self.partial = Path(stem + DATA + PARTIAL)
        self.length = 0
        """Samples per channel so far."""
        self.is_whole = False
        """Whether all of them are under the recording's own name."""
        self._info = {
            "core:datatype": "cf32_le",
            "core:sample_rate": sample_rate,
            "core:num_channels": channels,
            "core:recorder": f"gr-relay {paths.version()}",
            "core:extensions": [
                {"name": EXTENSION, "version": _EXTENSION_VERSION, "optional": True}
            ],
            **info,
        }
        self._captures: list[dict[str, Any]] = []
        self._digest = hashlib.sha512()
        self._file: IO[bytes] | None = None
        self._overwrite = overwrite
        self._check_place()

    @property
    def is_open(self) -> bool:
        """Whether samples have come since the last `finish`."""
        return self._file is not None

    @property
    def clock(self) -> int | None:
        """The radio's count for the next sample, if no gap comes first."""
        if not self._captures:
            return None
        capture = self._captures[-1]
        return capture["core:global_index"] + self.length - capture["core:sample_start"]

    def start_capture(self, clock: int, frequency: float | None) -> None:
        """Say that the next sample has the radio's count `clock`."""
        capture: dict[str, Any] = {"core:sample_start": self.length, "core:global_index": clock}
        if frequency is not None:
            capture["core:frequency"] = frequency
        if not self._captures:
            capture["core:datetime"] = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")
        self._captures.append(capture)

    def index_of(self, clock: int) -> int | None:
        """Return where in the file the sample with that count is, or None if it is not there."""
        end = self.length
        for capture in reversed(self._captures):
            start = capture["core:sample_start"]
            index = start + clock - capture["core:global_index"]
            if start <= index < end:
                return index
            end = start
        return None

    def write(self, samples: NDArray[np.complex64]) -> None:
        """Append samples of shape [n, channels]."""
        if self._file is None:
            self._file = self._open()
        data = np.ascontiguousarray(samples, "<c8").data
        self._file.write(data)
        self._digest.update(data)
        self.length += len(samples)

    def finish(self) -> None:
        """Make what has been written a whole recording. A later `write` takes it up again."""
        assert self._file is not None
        file, self._file = self._file, None
        with file:
            file.flush()
            os.fsync(file.fileno())
        draft = self._draft_metadata([])
        self.meta.unlink(missing_ok=True)  # an older one must not describe the new samples
        self.partial.replace(self.data)
        draft.replace(self.meta)
        self.is_whole = True

    def annotate(self, annotations: Iterable[Mapping[str, Any]]) -> None:
        """Replace the annotations of a finished recording."""
        self._draft_metadata(annotations).replace(self.meta)

    def abandon(self) -> None:
        """Close the file after a failure; what was written stays under the partial name."""
        file, self._file = self._file, None
        if file is not None:
            with suppress(OSError):  # the buffer that could not be written fails once more
                file.close()

    def _check_place(self) -> None:
        for file in () if self._overwrite else (self.meta, self.data, self.partial):
            if file.exists():
                raise InputError(f"{file} exists already; move it, or record to another place")
        folder = next(parent for parent in self.data.parents if parent.exists())
        if not folder.is_dir() or not os.access(folder, os.W_OK | os.X_OK):
            raise InputError(f"cannot record to {self.data}: {folder} is not a writable folder")

    def _open(self) -> IO[bytes]:
        self.is_whole = False
        if self.length:  # the flowgraph was stopped and started again
            self.meta.unlink()
            self.data.replace(self.partial)
            return self.partial.open("ab")
        self.partial.parent.mkdir(parents=True, exist_ok=True)
        return self.partial.open("wb" if self._overwrite else "xb")

    def _draft_metadata(self, annotations: Iterable[Mapping[str, Any]]) -> Path:
        from sigmf import SigMFFile  # takes 0.3 s, which a node's start should not wait for

        metadata = {
            "global": self._info | {"core:sha512": self._digest.hexdigest()},
            "captures": self._captures,
            "annotations": sorted(annotations, key=lambda item: item["core:sample_start"]),
        }
        draft = Path(f"{self.meta}{PARTIAL}")
        try:
            with draft.open("w", encoding="utf-8") as file:
                SigMFFile(metadata).dump(file)
                file.flush()
                os.fsync(file.fileno())
        except OSError:
            draft.unlink(missing_ok=True)
            raise
        return draft
