"""--record in a run of real nodes."""

import resource
import subprocess

import sigmf
from recorded_air import decode, payloads

from network_runs import GR_RELAY, random_files, transfer


def test_recordings_hold_the_scenario_and_the_file_that_was_sent(tmp_path, capsys):
    settings = "waveform=ofdm subcarriers=64 relay=df air.channel=awgn"
    heard = tmp_path / "heard"
    transfer(tmp_path, "one-way", settings, sizes=[5000], options=["--record", heard])
    sent = (tmp_path / "file0.bin").read_bytes()
    for node in "source", "relay", "destination":
        recording = sigmf.fromfile(heard / f"{node}.sigmf-meta")
        recording.validate()
        assert len(recording.get_captures()) == 1
        assert recording.get_global_field("relay:scenario")["settings"]["relay"] == "df"
        result = decode(capsys, heard / node)
        starts = [item["core:sample_start"] for item in recording.get_annotations()]
        assert starts == [packet["sample"] for packet in result["packets"]]
        assert {packet["kind"] for packet in result["packets"]} == {"control", "data"}
    # The file takes five packets, and a piece may lie across two of them.
    carried = b"".join(payloads(result))
    pieces = [sent[start : start + 50] for start in range(0, len(sent), 50)]
    assert sum(piece not in carried for piece in pieces) <= 4
    assert decode(capsys, heard / node, "--scenario", "one-way")["packets"] == []


def test_run_whose_recording_fails_ends_with_status_1(tmp_path):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5_000_000,) * 2)

    (file,) = random_files(tmp_path, 5000)
    command = [*GR_RELAY, "run", "one-way", "--send", file, "--record", "heard"]
    result = subprocess.run(
        command, cwd=tmp_path, preexec_fn=limit_file_size, capture_output=True, text=True
    )
    assert result.returncode == 1, result.stderr
    assert "the samples so far are in" in result.stderr.splitlines()[-1]
    assert {file.suffix for file in (tmp_path / "heard").iterdir()} == {".partial"}
