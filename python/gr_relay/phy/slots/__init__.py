"""Slots in which several senders overlap."""
