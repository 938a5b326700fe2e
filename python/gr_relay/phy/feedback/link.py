"""What both ends of a feedback link agree on."""

from gr_relay.bindings import slots as kernels
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.feedback.reports import Report, ReportCodec
from gr_relay.phy.slots.shared_slot import SharedSlot, SlotWaveform
from gr_relay.support import parameters


class FeedbackLink:
    """One coded packet in ``slot`` reports on ``senders`` senders, in their ports' order.

    Each report has ``taps`` taps for each of the ``rx_antennas`` by ``tx_antennas`` paths.
    """

    def __init__(
        self,
        waveform: SlotWaveform,
        senders: int = 1,
        taps: int = 8,
        rx_antennas: int = 1,
        tx_antennas: int = 1,
        modulation: str = "qpsk",
    ) -> None:
        self.senders = parameters.whole("senders", senders, 1, 64)
        paths = (
            parameters.whole("rx_antennas", rx_antennas, 1, 8),
            parameters.whole("tx_antennas", tx_antennas, 1, 8),
        )
        self.codec = ReportCodec(waveform.fft_size, waveform.used, taps, paths)
        self.packet = PacketCodec(self.senders * self.codec.n_bytes, modulation, "conv")
        self.slot = SharedSlot(waveform, 1, self.packet.n_symbols)

    def __str__(self) -> str:
        return f"{self.packet.n_bytes} bytes"

    def report_on(self, sender: int, reports: bytes) -> Report | None:
        """Return one sender's part of a packet, unless it has never been heard."""
        size = self.codec.n_bytes
        return self.codec.decode(reports[sender * size : (sender + 1) * size])

    def kernel(self) -> kernels.FeedbackFormat:
        """Return this link as the C++ blocks take it."""
        return kernels.FeedbackFormat(self.codec.kernel, self.senders, self.codec.shape[0])
