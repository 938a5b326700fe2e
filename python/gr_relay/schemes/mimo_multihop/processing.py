"""The slots' layouts, and a node's steps on arrays, for which see ``phy.antennas.beamforming``."""

import numpy as np

from gr_relay.phy.antennas import beamforming
from gr_relay.phy.antennas.beamforming import Reals, Streams
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.feedback.link import FeedbackLink
from gr_relay.phy.slots.shared_slot import SharedSlot
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.mimo_multihop.settings import MimoSettings


def hop_slot(settings: MimoSettings, codec: PacketCodec) -> SharedSlot:
    """Return the slot with a port for each stream, and a sounded one for each bare antenna."""
    streams, width, waveform = settings.streams, settings.width, settings.make_waveform()
    symbols = -(-codec.n_symbols // (streams * width)) * width
    # Beams may jump from one subcarrier to the next, so their training is not smoothed.
    return SharedSlot(waveform, streams, symbols, sounded=settings.tx_antennas, smooth=False)


def feedback_link(settings: MimoSettings) -> FeedbackLink:
    paths, waveform = (settings.rx_antennas, settings.tx_antennas), settings.make_waveform()
    return FeedbackLink(waveform, 1, settings.feedback_taps, *paths, settings.modulation)


def precoders(settings: MimoSettings, channel: Values, noise: float) -> Values:
    return beamforming.precoders(
        channel, settings.streams, settings.variant, noise, settings.iterations
    )


def equal_amplitudes(settings: MimoSettings) -> Reals:
    """Return the amplitudes ``[d, U]`` of a node that sends clean symbols."""
    return np.full((settings.streams, settings.width), settings.streams**-0.5, np.float32)


def relay_amplitudes(settings: MimoSettings, streams: Streams) -> Reals:
    return beamforming.relay_amplitudes(streams, settings.relay_gain == "per-stream")


def separate(
    settings: MimoSettings, received: Values, precoded: Values, amplitudes: Reals, noise: float
) -> Streams:
    """Take apart the rows of one hop; the result's noise is that hop's alone."""
    kind = {"mmse": settings.decoder == "mmse", "staggered": settings.waveform == "fbmc"}
    return beamforming.separate(received, precoded, amplitudes, settings.variant, noise, **kind)
