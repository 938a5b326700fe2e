"""The Monte-Carlo simulator: sweeps, intervals, result files and plots."""
