"""``python -m gr_relay`` is the ``gr-relay`` command."""

import sys

from gr_relay.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
