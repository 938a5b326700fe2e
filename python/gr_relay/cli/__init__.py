"""The ``gr-relay`` command."""
