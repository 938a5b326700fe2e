"""Channels from pilots and training."""
