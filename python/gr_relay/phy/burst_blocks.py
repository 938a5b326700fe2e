"""A transmitter and a receiver for a flowgraph of one's own, without a node."""

import math

from gnuradio import gr

from gr_relay.bindings.frame_blocks import frame_decoder, frame_detector, frame_encoder
from gr_relay.bindings.slot_blocks import burst_streamer
from gr_relay.levels import NOMINAL_AMPLITUDE
from gr_relay.phy.format import FrameFormat
from gr_relay.phy.frames import DEFAULT_THRESHOLD_DB

_NO_STREAM = gr.io_signature(0, 0, 0)
_ONE_STREAM = gr.io_signature(1, 1, gr.sizeof_gr_complex)


class burst_transmitter(gr.hier_block2):
    """PDUs of bytes on ``in`` to bursts tagged ``packet_len``, and ``tx_time`` if they have one.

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
    ) -> None:
        super().__init__("burst_transmitter", _NO_STREAM, _ONE_STREAM)
        self.encoder = frame_encoder(format, modulation, code)
        gap = format.detector_delay if gap is None else gap
        self.streamer = burst_streamer(sample_rate, amplitude=gain, peak=math.inf, pad_back=gap)
        self.message_port_register_hier_in("in")
        self.msg_connect(self, "in", self.encoder, "in")
        self.msg_connect(self.encoder, "out", self.streamer, "in")
        self.connect(self.streamer, self)

    def set_gain(self, gain: float) -> None:
        self.streamer.set_amplitude(gain)

    def set_modulation(self, modulation: str) -> None:
        self.encoder.set_modulation(modulation)

    def set_code(self, code: str) -> None:
        self.encoder.set_code(code)


class burst_receiver(gr.hier_block2):
    """Samples to PDUs of bytes on ``out``: one for each frame whose header can be read.

    A damaged packet has ``crc_ok`` false. ``symbols`` and ``channel`` are the decoder's.
    """

    def __init__(
        self,
        format: FrameFormat,
        sample_rate: float = 1.92e6,
        stages: int = 2,
        equalizer: str = "mmse",
        threshold_db: float = DEFAULT_THRESHOLD_DB,
    ) -> None:
        super().__init__("burst_receiver", _ONE_STREAM, _NO_STREAM)
        self.detector = frame_detector(format, sample_rate, threshold_db=threshold_db)
        self.decoder = frame_decoder(format, sample_rate, stages, equalizer)
        self.connect(self, self.detector)
        self.msg_connect(self.detector, "out", self.decoder, "in")
        self.detector.run_inline(self.decoder)
        for port in ("out", "symbols", "channel"):
            self.message_port_register_hier_out(port)
            self.msg_connect(self.decoder, port, self, port)

    def set_threshold_db(self, threshold_db: float) -> None:
        self.detector.set_threshold_db(threshold_db)

    def counters(self) -> dict[str, int]:
        """Return the detector's counters, and its frames split into ``ok`` and ``bad_crc``."""
        stages = self.decoder.counters()
        whole = stages.pop("ok")
        return self.detector.counters() | {"ok": whole, "bad_crc": sum(stages.values())}
