"""gr-relay decode, on recordings as other tools write them."""

import json
import re
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
import sigmf
from recorded_air import CFO_HZ, PAYLOADS, RATE, STARTS, air, decode, payloads, stored, write_pair

from gr_relay import open_recording
from gr_relay.cli.main import main
from gr_relay.phy.framing.format import FrameFormat

AIR = air()
DATATYPES = ["ci8", "cu8"] + [
    f"c{number}_{order}"
    for number in ("f32", "f64", "i32", "i16", "u32", "u16")
    for order in ("le", "be")
]


def test_packets_come_with_time_snr_and_offset(tmp_path, capsys):
    meta = write_pair(tmp_path / "a", AIR.tobytes(), captures=[{"global_index": 1.92e6}])
    packets = decode(capsys, meta)["packets"]
    assert [packet["kind"] for packet in packets] == ["data", "control", "data"]
    for packet, start in zip(packets, STARTS, strict=True):
        assert packet["sample"] == start
        assert packet["time"] == pytest.approx(1 + start / RATE, abs=0.2 / RATE)
        assert packet["snr_db"] == pytest.approx(30, abs=1.5)
        assert packet["cfo_hz"] == pytest.approx(CFO_HZ, abs=10)
    assert main(["decode", str(meta)]) == 0
    assert "3 of 3 packets" in capsys.readouterr().out


@pytest.mark.parametrize("datatype", DATATYPES)
def test_every_complex_datatype(tmp_path, capsys, datatype):
    meta = write_pair(tmp_path / "a", stored(AIR, datatype), datatype)
    assert payloads(decode(capsys, meta)) == PAYLOADS
    (chunk,) = open_recording(meta).chunks()
    np.testing.assert_allclose(chunk.samples[0], sigmf.fromfile(meta).read_samples(), atol=1e-6)


@pytest.mark.parametrize("suffix", [".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"])
def test_archives(tmp_path, capsys, suffix):
    write_pair(tmp_path / "a", stored(AIR, "ci8"), "ci8")
    files = {file: f"./lab/day 1/{file.name}" for file in tmp_path.iterdir()}
    archive = tmp_path / f"all{suffix}"
    if suffix.endswith("zip"):
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
            for file, name in files.items():
                packed.write(file, name)
    else:
        with tarfile.open(archive, f"w:{suffix[7:]}") as packed:
            for file, name in files.items():
                packed.add(file, name)
                packed.add(file, name.replace("/a.", "/._a."))
    assert payloads(decode(capsys, archive)) == PAYLOADS
    archive.write_bytes(archive.read_bytes()[:12000])
    assert "cut short" in decode(capsys, archive)["error"]


def test_archive_of_the_sigmf_package(tmp_path, capsys):
    sigmf.fromfile(write_pair(tmp_path / "a", AIR.tobytes())).archive(str(tmp_path / "b.sigmf"))
    assert payloads(decode(capsys, tmp_path / "b.sigmf")) == PAYLOADS


def test_one_of_several_recordings_is_chosen_by_name(tmp_path, capsys):
    write_pair(tmp_path / "relay", AIR.tobytes())
    write_pair(tmp_path / "source", bytes(800))
    assert "relay, source; choose one with --name" in decode(capsys, tmp_path)["error"]
    assert payloads(decode(capsys, tmp_path, "--name", "relay")) == PAYLOADS
    for spelling in "relay", "relay.sigmf-data":
        assert payloads(decode(capsys, tmp_path / spelling)) == PAYLOADS


@pytest.mark.parametrize("waveform", ["fbmc", "ofdm", "scfdma"])
def test_raw_file_needs_a_rate_and_its_waveform_is_found(tmp_path, capsys, waveform):
    air(FrameFormat(waveform)).tofile(raw := tmp_path / "capture.cfile")
    assert "--rate" in decode(capsys, raw)["error"]
    result = decode(capsys, raw, "--rate", "1.92M")
    assert (result["frame_format"]["waveform"], payloads(result)) == (waveform, PAYLOADS)


def test_flags_give_another_numerology_and_datatype(tmp_path, capsys):
    raw = tmp_path / "usrp_samples.dat"
    raw.write_bytes(stored(air(FrameFormat("ofdm", 64, 48, 16)), "ci16_le"))
    assert "--datatype" in decode(capsys, raw, "--rate", "1M")["error"]
    flags = ["--rate", "1M", "--datatype", "ci16_le"]
    assert decode(capsys, raw, *flags)["packets"] == []
    flags += ["--fft-size", "64", "--used", "48", "--cyclic-prefix", "16"]
    assert payloads(decode(capsys, raw, *flags)) == PAYLOADS


def test_headers_trailers_offset_gap_and_channels(tmp_path, capsys):
    both = np.stack([np.zeros_like(AIR), AIR], axis=1)
    junk = b"\xff" * 13
    (tmp_path / "other.bin").write_bytes(
        junk + both[:8000].tobytes() + junk + both[8000:].tobytes() + junk
    )
    captures = [
        {"sample_start": 8500.0, "header_bytes": 13, "global_index": 100_000},
        {"sample_start": 500, "header_bytes": 13},
    ]
    layout = {"dataset": "other.bin", "trailing_bytes": 13, "offset": 500, "num_channels": 2}
    meta = write_pair(tmp_path / "a", None, captures=captures, version=None, **layout)
    assert decode(capsys, meta)["packets"] == []
    result = decode(capsys, meta, "--channel", "1")
    assert payloads(result) == PAYLOADS
    assert [round(p["time"] * RATE) for p in result["packets"]] == [1500, 101_000, 109_000]
    assert result["warnings"] == ["its metadata has no core:version"]


def test_changed_samples_are_reported_and_nan_spoils_one_frame(tmp_path, capsys):
    damaged = AIR.copy()
    damaged[STARTS[1] + 1500 : STARTS[1] + 2500] = np.nan
    result = decode(capsys, write_pair(tmp_path / "a", damaged.tobytes(), sha512="0" * 128))
    assert set(payloads(result)) >= {PAYLOADS[0], PAYLOADS[2]}
    assert "core:sha512" in result["warnings"][0]


@pytest.mark.parametrize(
    ("data", "keys", "message"),
    [
        (bytes(64), {"datatype": "ri16_le"}, "real-valued"),
        (None, {"metadata_only": True}, "metadata only"),
        (None, {}, "there is no a.sigmf-data"),
        (b"", {}, "no samples"),
        (bytes(64), {"datatype": "cf16_le"}, "unknown datatype"),
        (bytes(64), {"sample_rate": None}, "--rate"),
        (bytes(64), {"sample_rate": "fast"}, "core:sample_rate"),
        (bytes(64), {"num_channels": 10**9}, "limits"),
        (bytes(64), {"dataset": "../b.sigmf-data"}, "beside the metadata"),
        (bytes(64), {"captures": [{"sample_start": 99}]}, "cut short"),
        (bytes(64), {"extensions": [{"name": "antenna", "optional": False}]}, "extension antenna"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_recording_is_explained(tmp_path, capsys, data, keys, message):
    error = decode(capsys, write_pair(tmp_path / "a", data, **keys))["error"]
    assert error.startswith(f"{tmp_path}/a.sigmf-meta: ")
    assert message in error


def test_scheme_file_named_in_a_recording_is_not_run(tmp_path, capsys):
    (scheme := tmp_path / "scheme.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    meta = write_pair(tmp_path / "a", AIR.tobytes())
    metadata = json.loads(meta.read_text())
    metadata["global"]["relay:scenario"] = {"scheme": "x", "scheme_file": str(scheme)}
    meta.write_text(json.dumps(metadata))
    assert payloads(decode(capsys, meta)) == PAYLOADS
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("megabytes", [60, pytest.param(1000, marks=pytest.mark.acceptance)])
def test_memory_is_flat(tmp_path, megabytes):
    def peak_megabytes(repeats):
        with (raw := tmp_path / "long.cfile").open("wb") as file:
            for _ in range(repeats):
                file.write(AIR.data)
        command = ["-m", "gr_relay", "decode", raw, "--rate", "1.92M", "--format", "json"]
        with subprocess.Popen([sys.executable, *command], stdout=subprocess.PIPE) as child:
            assert child.stdout.read(1) == b"{"  # it has decoded all, and waits to print the rest
            status = Path(f"/proc/{child.pid}/status").read_text()
            assert payloads(json.loads(b"{" + child.stdout.read())) == PAYLOADS * repeats
        raw.unlink()
        return int(re.search(r"VmHWM:\s*(\d+) kB", status)[1]) / 1000

    assert peak_megabytes(megabytes * 10**6 // AIR.nbytes) < peak_megabytes(100) + 5
