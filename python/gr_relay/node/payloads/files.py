"""A file as a flow's messages, and back."""

import hashlib
import os
import re
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from gr_relay.node.payloads.tags import FILE_DATA, FILE_END, FILE_NAME
from gr_relay.support.errors import InputError, RunError

MAX_FILE_BYTES = 16 << 30
MAX_NAME_BYTES = 200


def check_sendable(path: Path) -> int:
    """Return the file's size, or raise `InputError` if it cannot be sent."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"cannot send {path}: it is not a regular file")
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"cannot send {path}: {error.strerror}") from None
    if status.st_size > MAX_FILE_BYTES:
        raise InputError(f"cannot send {path}: the limit is {MAX_FILE_BYTES >> 30} GiB; split it")
    return status.st_size


def check_writable(folder: Path) -> None:
    """Make the folder, or raise `InputError` if no file can be written there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"cannot write into {folder}: {cause}; choose another --out") from None


class FileSource:
    def __init__(self, path: Path) -> None:
        check_sendable(path)
        self._path = path
        self._file = path.open("rb")
        self.restart()

    def restart(self) -> None:
        self._file.seek(0)
        self._digest = hashlib.sha256()
        self._named = self._ended = False

    def read(self, size_hint: int) -> bytes | None:
        if not self._named:
            self._named = True
            return FILE_NAME + os.fsencode(self._path.name)
        if self._ended:
            return None
        data = self._file.read(size_hint - len(FILE_DATA))
        self._digest.update(data)
        self._ended = not data
        return FILE_DATA + data if data else FILE_END + self._digest.digest()

    def close(self) -> None:
        self._file.close()


class FileWriter:
    """Collects a file under a hidden name, and names it only once its digest is right."""

    def __init__(self, folder: Path, sent_name: bytes) -> None:
        self._target = folder / _safe_name(sent_name)
        self._digest = hashlib.sha256()
        self._size = 0
        with self._explained():
            folder.mkdir(parents=True, exist_ok=True)
            handle, partial = tempfile.mkstemp(prefix=".", suffix=".partial", dir=folder)
        self._file = os.fdopen(handle, "wb")
        self._partial = Path(partial)

    def write(self, data: bytes) -> None:
        self._size += len(data)
        if self._size > MAX_FILE_BYTES:
            raise RunError(f"{self._target.name} is over the limit of {MAX_FILE_BYTES >> 30} GiB")
        self._digest.update(data)
        with self._explained():
            self._file.write(data)

    def finish(self, digest: bytes) -> Path:
        if digest != self._digest.digest():
            raise RunError(f"{self._target.name} arrived with a wrong checksum; send it again")
        with self._explained():
            self._file.flush()
            os.fsync(self._file.fileno())
            self._file.close()
            path = _reserve(self._target)
            try:
                self._partial.chmod(path.stat().st_mode)
                self._partial.replace(path)
            except OSError:
                path.unlink()
                raise
        return path

    def discard(self) -> None:
        with suppress(OSError):  # closing flushes, which fails again on a full disk
            self._file.close()
        self._partial.unlink(missing_ok=True)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RunError(f"cannot write {self._target}: {error.strerror}") from None


def _safe_name(sent: bytes) -> str:
    """The name came over the air: keep it inside the folder, visible and printable."""
    last_part = re.split(rb"[/\\]", sent)[-1][-MAX_NAME_BYTES:].decode(errors="ignore")
    printable = "".join(letter if letter.isprintable() else "_" for letter in last_part)
    return printable.lstrip(". ") or "received"


def _reserve(wanted: Path) -> Path:
    """Create the first of name.ext, name-2.ext, ... that does not exist."""
    path = wanted
    for copy in count(2):
        with suppress(FileExistsError):
            path.touch(exist_ok=False)
            break
        path = wanted.with_stem(f"{wanted.stem}-{copy}")
    return path
