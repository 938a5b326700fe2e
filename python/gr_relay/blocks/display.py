"""The channel's response in a Qt window."""

import html
from typing import Any

from gnuradio import blocks, gr

from gr_relay.bindings.link_blocks import channel_response
from gr_relay.support.errors import InputError


class channel_display(gr.hier_block2):
    """Plots each sender's gain over the subcarriers, from the ``channel`` tags of a stream.

    An item of the stream has ``vlen`` complex values. A QApplication must exist.
    """

    def __init__(
        self,
        subcarriers: int = 72,
        senders: int = 1,
        vlen: int = 72,
        title: str = "Channel",
        least_db: float = -30.0,
        most_db: float = 10.0,
    ) -> None:
        from gnuradio import qtgui  # late: all other blocks work without Qt
        from PyQt5.QtWidgets import QApplication

        response = channel_response(subcarriers, senders, vlen)
        if QApplication.instance() is None:
            raise InputError("a channel display needs Qt: set Generate Options to QT GUI")
        streams = gr.io_signature(1, 1, vlen * gr.sizeof_gr_complex)
        super().__init__("channel_display", streams, gr.io_signature(0, 0, 0))
        self.response = response
        self.plot = qtgui.vector_sink_f(
            subcarriers, 0, 1, "Subcarrier", "Gain (dB)", _plain(title), senders, None
        )
        self.set_range(least_db, most_db)
        self.connect(self, response)
        for sender in range(senders):
            self.plot.set_line_label(sender, f"Sender {sender}")
            self.plot.set_line_width(sender, 2)
            # The stock sink plots the vector after the one that it is given.
            twice = blocks.repeat(subcarriers * gr.sizeof_float, 2)
            self.connect((response, sender), twice, (self.plot, sender))

    def set_range(self, least_db: float, most_db: float) -> None:
        if not least_db < most_db:
            raise InputError(f"least_db must lie below most_db, not at {least_db} and {most_db}")
        self.plot.set_y_axis(least_db, most_db)

    def widget(self) -> Any:
        """Return the QWidget to put into a layout."""
        from PyQt5 import sip
        from PyQt5.QtWidgets import QWidget

        kind: Any = QWidget
        return sip.wrapinstance(self.plot.qwidget(), kind)


def _plain(text: str) -> str:
    """Qwt reads whatever looks like markup as markup."""
    return f"<span>{html.escape(text)}</span>"
