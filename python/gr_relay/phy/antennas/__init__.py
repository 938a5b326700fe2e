"""Detection, beamforming and space-time codes for several antennas."""
