"""``gr-relay decode``: the packets in a recording."""

import argparse
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from gr_relay.cli import common, output
from gr_relay.phy.framing.format import WAVEFORMS, FrameFormat
from gr_relay.radio.recording import frames
from gr_relay.radio.recording.opening import MAX_CHANNELS, open_recording
from gr_relay.radio.recording.reader import Recording
from gr_relay.support import quantities
from gr_relay.support.errors import InputError

HELP = "list the packets in a SigMF recording or a raw file"

_SIZES = {
    "fft_size": "subcarriers in all (default: 128)",
    "used": "subcarriers in use, around the centre (default: 72)",
    "cyclic_prefix": "samples, for ofdm and scfdma (default: 32)",
    "overlap": "for fbmc (default: 4)",
}
_HEADING = "        time  kind      from   to  sequence  bytes  snr_db    cfo_hz  crc"
_ROW = (
    "{time:12.6f}  {kind:<8} {sender:5} {receiver:4} {sequence:9} {length:6} {snr_db:7.1f} "
    "{cfo_hz:9.1f}  {crc}"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    size = common.whole_number(0, 1 << 16)
    parser.add_argument("recording", metavar="RECORDING", help="SigMF files, or a raw file")
    common.add_format_argument(parser)
    parser.add_argument(
        "--stages",
        type=common.whole_number(1, 3),
        default=2,
        metavar="N",
        help="of the FBMC equaliser",
    )
    samples = parser.add_argument_group("the samples")
    samples.add_argument(
        "--rate",
        type=common.argument_type(quantities.parse_sample_rate),
        help="samples per second, such as 1.92M; needed if the recording states none",
    )
    samples.add_argument("--datatype", help="of a raw file, such as ci16_le (default: by suffix)")
    samples.add_argument("--name", help="which recording, if an archive or a folder has several")
    samples.add_argument(
        "--channel",
        type=common.whole_number(0, MAX_CHANNELS - 1),
        default=0,
        metavar="N",
        help="which antenna (default: 0)",
    )
    layout = parser.add_argument_group(
        "the frames", "These beat what the recording states. Without a waveform, each is tried."
    )
    layout.add_argument("--scenario", help="take the frame format from this scenario")
    layout.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="change that scenario"
    )
    layout.add_argument(
        "--waveform", type=common.one_of(WAVEFORMS, "waveform"), metavar="|".join(WAVEFORMS)
    )
    for name, meaning in _SIZES.items():
        layout.add_argument(f"--{name.replace('_', '-')}", type=size, metavar="N", help=meaning)


def main(args: argparse.Namespace) -> int:
    recording = open_recording(
        args.recording, sample_rate=args.rate, datatype=args.datatype, name=args.name
    )
    layout = _frame_format(args, recording)
    packets = frames.decode_packets(recording, layout, args.channel, args.stages) if layout else ()
    if args.format == "json":
        facts = {
            "recording": args.recording,
            "sample_rate": recording.sample_rate,
            "samples": recording.length,
            "frame_format": layout and frames.format_record(layout),
            "warnings": recording.warnings,
        }
        count = output.print_json_with_list("packets", packets, facts)
    else:
        count = _print_rows(packets)
    for warning in recording.warnings:
        common.note(f"gr-relay: warning: {recording.name}: {warning}")
    if count == 0:
        common.note(
            f"No frame in {recording.length / recording.sample_rate:.3g} s. It must be recorded at "
            "the sender's rate and carrier; for another numerology give --scenario or --fft-size."
        )
    return 0


def _frame_format(args: argparse.Namespace, recording: Recording) -> FrameFormat | None:
    flags = {name: getattr(args, name) for name in ("waveform", *_SIZES)}
    given = {name: value for name, value in flags.items() if value is not None}
    if args.scenario is not None:
        scenario = common.scenario_from(args, on_air=True)
        if scenario.radio.rate != recording.sample_rate:
            raise InputError(
                f"the scenario's radio.rate is {scenario.radio.rate:.10g} and the recording's "
                f"{recording.sample_rate:.10g}; set the one, or resample the other"
            )
        return replace(scenario.network().frame_format, **given)
    if args.set:
        raise InputError("--set changes a scenario; name one with --scenario")
    if stated := frames.stated_format(recording):
        return replace(stated, **given)
    if "waveform" in given:
        return FrameFormat(**given)
    return frames.guess_format(recording, args.channel, **given)


def _print_rows(packets: Iterable[dict[str, Any]]) -> int:
    count = good = 0
    for count, packet in enumerate(packets, 1):
        if count == 1:
            print(_HEADING)
        print(_ROW.format(**packet, crc="ok" if packet["crc_ok"] else "failed"))
        good += packet["crc_ok"]
    if count:
        print(f"{good} of {count} packets passed the CRC")
    return count
