"""A small scheme in a file of its own, so that these tests depend on no built-in one."""

from typing import Literal

from pydantic import Field, model_validator

from gr_relay.channel.profiles import delay_profile
from gr_relay.schemes import Flow, Link, Network, Scheme, Slot, Station
from gr_relay.support.settings import Settings, Switch


class ChainSettings(Settings):
    modulation: Literal["qpsk", "16qam"] = Field("qpsk", description="the constellation")
    subcarriers: int = Field(128, ge=16, le=1024, description="the FFT size")
    used: int | None = Field(None, description="subcarriers with data")
    position: float = Field(0.5, gt=0, lt=1, description="where the relay stands")
    direct_link: Switch = Field(False, description="the destination hears the source")
    relay_name: str = Field("relay", description="what the relay is called")

    @model_validator(mode="after")
    def _fits(self):
        if self.used is not None and self.used > self.subcarriers:
            raise ValueError("used must not exceed subcarriers")
        return self


def network(scenario):
    names = ("source", scenario.settings.relay_name, "destination")
    profile = delay_profile("awgn")
    return Network(
        stations=tuple(map(Station, names)),
        links=(Link("source", names[1], profile), Link(names[1], "destination", profile)),
        flows=(Flow("source", "destination"),),
        slots=(Slot("first", 1000, names[:1], names[1:2]),),
        master="source",
        frame_format=None,
    )


SCHEME = Scheme(
    name="chain",
    summary="three nodes in a row",
    settings=ChainSettings,
    simulation=lambda settings: None,
    network=network,
    radio_defaults={"used": 72, "position": 0.5, "radio.sync": "shared-clock"},
)
