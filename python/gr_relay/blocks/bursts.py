"""A transmitter and a receiver for a flowgraph of one's own, without a node."""

import math

from gnuradio import gr

from gr_relay.bindings.frame_blocks import (
    frame_decoder,
    frame_detector,
    frame_encoder,
    stream_receiver,
    stream_transmitter,
)
from gr_relay.bindings.slot_blocks import burst_streamer
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.framing.frames import DEFAULT_THRESHOLD_DB
from gr_relay.support.errors import InputError
from gr_relay.support.levels import NOMINAL_AMPLITUDE

_NO_STREAM = gr.io_signature(0, 0, 0)
_SAMPLES = gr.io_signature(1, 1, gr.sizeof_gr_complex)
_BYTES = gr.io_signature(1, 1, gr.sizeof_char)
_LONGEST_BURST = 1 << 18
"""In samples, for a stock tagged stream block next to these: as beside any processor."""


def _is_stream(ports: str) -> bool:
    if ports not in ("stream", "pdu"):
        raise InputError(f"ports must be 'stream' or 'pdu', not {ports!r}")
    return ports == "stream"


class burst_transmitter(gr.hier_block2):
    """Packets to bursts tagged ``packet_len``.

    A packet is a PDU of bytes on ``in``, whose ``tx_time`` becomes a tag. With stream ``ports`` it
    is ``packet_bytes`` of a stream of bytes, and a last frame marks the stream's end.

    ``gain`` is the RMS amplitude of a symbol. ``gap`` zeros follow each burst; by default as many
    as let a receiver finish the frame without waiting for the next.
    """

    def __init__(
        self,
        format: FrameFormat,
        sample_rate: float = 1.92e6,
        modulation: str = "qpsk",
        code: str = "conv",
        gain: float = NOMINAL_AMPLITUDE,
        gap: int | None = None,
        ports: str = "pdu",
        packet_bytes: int = 200,
    ) -> None:
        self._streams = _is_stream(ports)
        super().__init__("burst_transmitter", _BYTES if self._streams else _NO_STREAM, _SAMPLES)
        self.encoder: frame_encoder | stream_transmitter = frame_encoder(format, modulation, code)
        gap = format.detector_delay if gap is None else gap
        if self._streams:
            self.encoder = stream_transmitter(format, packet_bytes, modulation, code, gain, gap)
            self.connect(self, self.encoder, self)
            return
        self.streamer = burst_streamer(sample_rate, amplitude=gain, peak=math.inf, pad_back=gap)
        self.streamer.set_min_output_buffer(0, 2 * _LONGEST_BURST)
        self.message_port_register_hier_in("in")
        self.msg_connect(self, "in", self.encoder, "in")
        self.msg_connect(self.encoder, "out", self.streamer, "in")
        self.connect(self.streamer, self)

    def set_gain(self, gain: float) -> None:
        if self._streams:
            self.encoder.set_gain(gain)
        else:
            self.streamer.set_amplitude(gain)

    def set_modulation(self, modulation: str) -> None:
        self.encoder.set_modulation(modulation)

    def set_code(self, code: str) -> None:
        self.encoder.set_code(code)


class burst_receiver(gr.hier_block2):
    """Samples to PDUs of bytes on ``out``: one for each frame whose header can be read.

    A damaged packet has ``crc_ok`` false. With stream ``ports`` the output is the bytes of the
    whole packets, each once, and with ``ends`` a transmitter's last frame ends the flowgraph.
    ``symbols`` and ``channel`` are the decoder's.
    """

    def __init__(
        self,
        format: FrameFormat,
        sample_rate: float = 1.92e6,
        stages: int = 2,
        equalizer: str = "mmse",
        threshold_db: float = DEFAULT_THRESHOLD_DB,
        ports: str = "pdu",
        ends: bool = True,
    ) -> None:
        self._streams = _is_stream(ports)
        super().__init__("burst_receiver", _SAMPLES, _BYTES if self._streams else _NO_STREAM)
        self.detector: frame_detector | stream_receiver
        self.decoder: frame_decoder | stream_receiver
        if self._streams:
            self.detector = stream_receiver(format, sample_rate, stages, equalizer, ends)
            self.decoder = self.detector
            self.connect(self.decoder, self)
        else:
            self.detector = frame_detector(format, sample_rate)
            self.decoder = frame_decoder(format, sample_rate, stages, equalizer)
            self.detector.set_output_multiple(_LONGEST_BURST)  # sizes the buffer before it
            self.msg_connect(self.detector, "out", self.decoder, "in")
            self.detector.run_inline(self.decoder)
        self.set_threshold_db(threshold_db)
        self.connect(self, self.detector)
        for port in ("symbols", "channel") if self._streams else ("out", "symbols", "channel"):
            self.message_port_register_hier_out(port)
            self.msg_connect(self.decoder, port, self, port)

    def set_threshold_db(self, threshold_db: float) -> None:
        self.detector.set_threshold_db(threshold_db)

    def counters(self) -> dict[str, int]:
        """Return the detector's counters, and its frames split into ``ok`` and ``bad_crc``.

        With stream ports there are also ``repeats`` and ``missing``, by the sequence numbers.
        """
        if self._streams:
            return self.detector.counters()
        stages = self.decoder.counters()
        passed = stages.pop("ok")
        return self.detector.counters() | {"ok": passed, "bad_crc": sum(stages.values())}
