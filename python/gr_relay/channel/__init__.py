"""Delay profiles, fading, noise and path loss: one model for the simulator and the air."""
