"""FBMC, OFDM and SC-FDMA, with their equalisers."""
