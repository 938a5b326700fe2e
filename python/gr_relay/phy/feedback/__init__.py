"""Channel reports, their prediction, and the link that carries them."""

from gr_relay.phy.feedback.former import Alignment as Alignment
from gr_relay.phy.feedback.former import Predictor as Predictor
from gr_relay.phy.feedback.former import Report as Report
from gr_relay.phy.feedback.former import ReportCodec as ReportCodec
