"""The USRP path: stock gr-uhd blocks, set up and watched, for hardware and the virtual USRP."""

import os

# UHD reads these once, as it loads. Its banner and its letters O, U and L would break up the
# progress bar, and the events behind the letters are counted anyway.
os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
