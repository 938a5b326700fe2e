"""The physical layer: numerology, waveforms, frames, transmitter and receiver."""
