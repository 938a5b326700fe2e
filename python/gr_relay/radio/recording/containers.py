"""Folders, tar and zip archives behind one interface that streams.

The ``sigmf`` package unpacks a compressed archive into memory, which a long recording would fill.
Nothing is extracted here, so a member's name never becomes a path on disk.
"""

import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, Protocol

from gr_relay.support.errors import InputError

ARCHIVE_SUFFIXES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip", ".tar", ".tar.gz", ".zip")

_DAMAGE = (
    OSError,
    EOFError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    NotImplementedError,  # a zip file's unknown compression
)


class Container(Protocol):
    """Named files."""

    def names(self) -> list[str]: ...

    def size(self, name: str) -> int | None:
        """Return a file's length in bytes, or None if there is no such file."""

    def open(self, name: str) -> AbstractContextManager[IO[bytes]]: ...


class Folder:
    def __init__(self, path: Path) -> None:
        self._path = path

    def names(self) -> list[str]:
        return [file.name for file in self._path.iterdir()]

    def size(self, name: str) -> int | None:
        file = self._path / name
        return file.stat().st_size if file.is_file() else None

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        with _reading(self._path / name), (self._path / name).open("rb") as file:
            yield file


class Archive:
    """A zip file or a tar file, compressed or not."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with _reading(path):
            with path.open("rb") as file:
                self._is_zip = file.read(4) == b"PK\3\4"
            if self._is_zip:
                with zipfile.ZipFile(path) as zipped:
                    self._sizes = {item.filename: item.file_size for item in zipped.infolist()}
            elif tarfile.is_tarfile(path):
                with tarfile.open(path) as tar:
                    self._members = {item.name: item for item in tar if item.isfile()}
                self._sizes = {name: item.size for name, item in self._members.items()}
            else:
                raise InputError(f"{path}: this is neither a tar nor a zip archive")

    def names(self) -> list[str]:
        return list(self._sizes)

    def size(self, name: str) -> int | None:
        return self._sizes.get(name)

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        with _reading(self._path):
            if self._is_zip:
                with zipfile.ZipFile(self._path) as zipped, zipped.open(name) as member:
                    yield member
            else:
                with tarfile.open(self._path) as tar:
                    file = tar.extractfile(self._members[name])
                    assert file is not None  # only regular files are listed
                    yield file


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        cause = getattr(error, "strerror", None) or f"the file is damaged or cut short ({error})"
        raise InputError(f"{path}: {cause}") from None
