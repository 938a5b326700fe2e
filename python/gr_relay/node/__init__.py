"""A node: slot clock, control frames, retransmission, payloads, and the launcher."""
