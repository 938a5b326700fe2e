"""The scenario's ``[frame]`` table."""

from typing import Literal

from pydantic import Field

from gr_relay.support.settings import Seconds, Settings


class FrameSettings(Settings):
    """Packets, the gaps between slots, and how long a node waits for the others."""

    code: Literal["conv", "none"] = Field(
        "conv", description="a packet's code: K=7 rate 1/2, or none (the default of `measure`)"
    )
    bytes: int = Field(
        1200, ge=16, le=4000, description="a packet's size; 9 bytes of it number the packet"
    )
    guard: int = Field(
        256,
        ge=32,
        le=8192,
        description="samples between slots; a burst may come half of this early or late",
    )
    control_share: float = Field(
        0.1, ge=0.005, le=0.9, description="the most air time that control frames may take"
    )
    timeout: Seconds = Field(
        5.0, gt=0, description="air time without progress after which a transfer is given up"
    )
    join_timeout: Seconds = Field(
        30.0,
        ge=0,
        description="air time that a node waits for the others to appear; 0 waits without limit",
    )
