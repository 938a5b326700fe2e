"""Self-contained bursts with a preamble and a header."""
