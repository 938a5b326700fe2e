"""Text files as any editor or spreadsheet saves them."""

import codecs
from pathlib import Path

from gr_relay.support.errors import InputError

MAX_TEXT_BYTES = 1 << 20
UNREADABLE = "\ufffd"
"""Stands for each byte of a legacy code page, whose meaning the file does not state."""

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path | str, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """Return a file's text with plain line ends; raise ``InputError`` if it cannot be read."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > max_bytes:
        raise InputError(f"{path}: larger than the limit of {max_bytes} bytes for such a file")
    text = decode_text(data)
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file")
    return text


def decode_text(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    text = data.decode(_encoding_of(data), errors="replace")
    # DOS editors end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows by the zero half of each Latin letter.
    if data[1::2].count(0) > len(data) / 4:
        return "utf-16-le"
    if data[0::2].count(0) > len(data) / 4:
        return "utf-16-be"
    return "utf-8"
