"""Port signatures of the radio's blocks."""

from gnuradio import gr


def sample_streams(count: int) -> gr.io_signature:
    return gr.io_signature(count, count, gr.sizeof_gr_complex)


def no_streams() -> gr.io_signature:
    return gr.io_signature(0, 0, 0)
