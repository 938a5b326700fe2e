"""From a path to a `Recording`: SigMF pairs, archives and raw files, as other tools write them."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gr_relay.radio.recording.containers import ARCHIVE_SUFFIXES, Archive, Container, Folder
from gr_relay.radio.recording.datatypes import Datatype
from gr_relay.radio.recording.reader import Capture, Recording
from gr_relay.support.errors import InputError
from gr_relay.support.spelling import suggest
from gr_relay.support.text_files import decode_text

META, DATA = ".sigmf-meta", ".sigmf-data"
EXTENSION = "relay"
MAX_METADATA_BYTES = 256 << 20
MAX_CHANNELS = 64

_RAW_DATATYPES = {
    "cf32_le": (".cfile", ".cf32", ".fc32", ".partial"),
    "cf64_le": (".cf64", ".fc64"),
    "ci16_le": (".cs16", ".sc16", ".ci16"),
    "ci8": (".cs8", ".sc8", ".ci8"),
    "cu8": (".cu8",),
}


def open_recording(
    path: Path | str,
    *,
    sample_rate: float | None = None,
    datatype: str | None = None,
    name: str | None = None,
) -> Recording:
    """Return a recording, or raise ``InputError`` with the reason why it has no samples to give.

    Args:
        path: either file of a SigMF pair or their common stem, an archive, a folder, or a raw file.
        sample_rate: for a recording that states none. It replaces a stated one, with a warning.
        datatype: a raw file's SigMF datatype, if its suffix does not tell.
        name: which recording of an archive or a folder that holds several.
    """
    path = Path(path).expanduser()
    container, meta_name = _locate(path, name)
    try:
        if meta_name is None:
            info = {"core:datatype": datatype or _raw_datatype(path), "core:version": "raw"}
            return _describe(str(path), container, path.name, {"global": info}, sample_rate)
        metadata = _read_metadata(container, meta_name)
        stated = metadata["global"].get("core:datatype")
        if datatype is not None and datatype != stated:
            raise InputError(f"its datatype is {stated}; only a raw file's can be given")
        data_name = _data_name(meta_name, metadata["global"])
        return _describe(str(path), container, data_name, metadata, sample_rate)
    except InputError as error:
        if str(error).startswith(str(path)):
            raise
        raise InputError(f"{path}: {error}") from None


def _locate(path: Path, name: str | None) -> tuple[Container, str | None]:
    """Return where the files are, and the metadata's name there; None for a raw file."""
    meta = path.parent / (path.name.removesuffix(META).removesuffix(DATA) + META)
    is_archive = path.is_file() and path.name.lower().endswith(ARCHIVE_SUFFIXES)
    if meta.is_file() and not is_archive:
        return Folder(path.parent), meta.name
    if is_archive or path.is_dir():
        container = Archive(path) if is_archive else Folder(path)
        return container, _choose(path, container, name)
    if not path.is_file():
        raise InputError(f"{path}: {'not a regular file' if path.exists() else 'no such file'}")
    return Folder(path.parent), None


def _choose(path: Path, container: Container, name: str | None) -> str:
    # macOS adds a "._" twin of every file to an archive.
    files = [file for file in container.names() if file.endswith(META) and "/._" not in f"/{file}"]
    stems = {file.removeprefix("./").removesuffix(META): file for file in sorted(files)}
    if not stems:
        raise InputError(f"{path}: holds no SigMF recording (no {META} file)")
    chosen = [file for stem, file in stems.items() if name in (None, stem, stem.rpartition("/")[2])]
    if not chosen:
        raise InputError(f"{path}: holds no recording {name!r}; {suggest(str(name), stems)}")
    if len(chosen) > 1:
        raise InputError(f"{path}: holds {', '.join(stems)}; choose one with --name")
    return chosen[0]


def _raw_datatype(path: Path) -> str:
    for datatype, suffixes in _RAW_DATATYPES.items():
        if path.suffix.lower() in suffixes:
            return datatype
    raise InputError(
        f"there is no {META} file for it; if it holds raw samples, give --rate and --datatype "
        "(cf32_le from GNU Radio, ci16_le from UHD's rx_samples_to_file)"
    )


def _read_metadata(container: Container, name: str) -> dict[str, Any]:
    if (container.size(name) or 0) > MAX_METADATA_BYTES:
        raise InputError(f"its metadata is larger than the limit of {MAX_METADATA_BYTES >> 20} MiB")
    with container.open(name) as file:
        text = decode_text(file.read())
    try:
        metadata = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"its metadata is not JSON: {error}") from None
    if not isinstance(metadata, dict) or not isinstance(metadata.get("global"), dict):
        raise InputError('its metadata has no "global" object, so it is not SigMF')
    return metadata


def _data_name(meta_name: str, info: Mapping[str, Any]) -> str:
    dataset = info.get("core:dataset")
    if dataset is None:
        return meta_name.removesuffix(META) + DATA
    if not isinstance(dataset, str) or "/" in dataset or "\0" in dataset:
        raise InputError(f"core:dataset must name a file beside the metadata, not {dataset!r}")
    return meta_name[: meta_name.rfind("/") + 1] + dataset


def _describe(
    name: str,
    container: Container,
    data_name: str,
    metadata: Mapping[str, Any],
    sample_rate: float | None,
) -> Recording:
    info, size = metadata["global"], container.size(data_name)
    if size is None and info.get("core:metadata_only"):
        raise InputError("this recording is metadata only; it has no samples")
    if "core:datatype" not in info:
        raise InputError("its metadata has no core:datatype")
    datatype = Datatype.named(info["core:datatype"])
    if size is None:
        raise InputError(f"its samples are missing: there is no {data_name}")
    _refuse_required_extensions(info)
    warnings = [] if "core:version" in info else ["its metadata has no core:version"]
    channels = _whole(info, "core:num_channels", 1)
    if not 1 <= channels <= MAX_CHANNELS:
        raise InputError(f"core:num_channels is outside the limits, 1 to {MAX_CHANNELS}")
    captures = _captures(metadata)
    size -= _whole(info, "core:trailing_bytes", 0) + sum(c.header_bytes for c in captures)
    length, rest = divmod(size, channels * datatype.size)
    if length <= 0:
        raise InputError(f"{data_name} holds no samples")
    if captures[-1].start > length:
        raise InputError(f"a capture starts after the {length} samples of {data_name}: cut short?")
    if rest:
        warnings.append(f"{data_name} ends in the middle of a sample")
    rate = _sample_rate(info, sample_rate, warnings)
    return Recording(
        name, container, data_name, datatype, rate, length, channels, captures, info, warnings
    )


def _refuse_required_extensions(info: Mapping[str, Any]) -> None:
    extensions = info.get("core:extensions")
    listed = extensions if isinstance(extensions, list) else []
    required = [e.get("name") for e in listed if isinstance(e, dict) and e.get("optional") is False]
    if unknown := [str(name) for name in required if name != EXTENSION]:
        raise InputError(f"it requires the SigMF extension {', '.join(unknown)}, unknown here")


def _sample_rate(info: Mapping[str, Any], given: float | None, warnings: list[str]) -> float:
    stated = _number(info, "core:sample_rate")
    if given and stated and given != stated:
        warnings.append(f"read at {given:.10g} samples/s, though it states {stated:.10g}")
    rate = given or stated
    if rate is None or rate <= 0:
        raise InputError("it states no sample rate; give one with --rate, such as --rate 1.92M")
    return rate


def _captures(metadata: Mapping[str, Any]) -> tuple[Capture, ...]:
    listed = metadata.get("captures") or [{}]
    if not isinstance(listed, list) or not all(isinstance(item, dict) for item in listed):
        raise InputError('its "captures" are not a list of objects')
    listed = sorted(listed, key=lambda item: _whole(item, "core:sample_start", 0))
    # Indices should count from core:offset, but some writers count from the file's start.
    offset = _whole(metadata["global"], "core:offset", 0)
    origin = offset if _whole(listed[0], "core:sample_start", 0) >= offset else 0
    captures = []
    for item in listed:
        start = _whole(item, "core:sample_start", 0) - origin
        clock = _whole(item, "core:global_index", start + offset)
        header_bytes = _whole(item, "core:header_bytes", 0)
        captures.append(Capture(start, clock, _number(item, "core:frequency"), header_bytes))
    if captures[0].start > 0:
        captures.insert(0, Capture(0, max(captures[0].clock - captures[0].start, 0)))
    return tuple(captures)


def _number(fields: Mapping[str, Any], key: str) -> float | None:
    value = fields.get(key)
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, (int, float)) or not abs(value) < 2**62:
        raise InputError(f"{key} is {value!r:.40}, which is not a usable number")
    return value


def _whole(fields: Mapping[str, Any], key: str, default: int) -> int:
    value = _number(fields, key)
    if value is not None and (value < 0 or value != math.floor(value)):
        raise InputError(f"{key} is {value}, but must be a whole number, 0 or more")
    return default if value is None else int(value)
