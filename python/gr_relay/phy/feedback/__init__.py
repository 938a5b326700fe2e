"""Channel reports, their prediction, and the link that carries them."""

from gr_relay.phy.feedback.offset_reports import Alignment, Predictor, Report, ReportCodec

__all__ = ["Alignment", "Predictor", "Report", "ReportCodec"]
