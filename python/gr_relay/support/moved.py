"""Import paths of earlier releases. Each gives the very module that lies elsewhere today."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_PACKAGE = "gr_relay."
_BETWEEN_PACKAGES = {
    ("", "support."): "errors levels paths quantities settings spelling vector_targets",
    ("", "network."): "measurement",
    ("node.", "network."): "launcher outcome",
    ("phy.", "phy.antennas."): "beamforming detectors soft_forwarding space_time",
    ("phy.", "phy.coding."): "constellation packet pnc xor",
    ("phy.", "phy.estimation."): "cazac estimator",
    ("phy.", "phy.framing."): "format frames settings",
    ("phy.", "phy.relaying."): "compute_forward delay_diversity echo groups spreading",
    ("phy.", "phy.slots."): "shared_slot training",
    ("phy.", "phy.waveforms."): "equalizer multitap subcarriers waveform",
    ("phy.", "blocks."): "pdu_function",
    ("schemes.", "schemes.api."): "error_rates figures network role scheme simulation",
}
MOVED = {
    old + name: new + name
    for (old, new), names in _BETWEEN_PACKAGES.items()
    for name in names.split()
} | {
    "radio.settings": "scenario.radios",
    "schemes.frame_roles": "schemes.roles.frames",
    "schemes.xor_roles": "schemes.roles.xor",
}


class MovedModules:
    """A finder and loader for ``sys.meta_path``."""

    def find_spec(self, name: str, *_where: object) -> ModuleSpec | None:
        moved = name.startswith(_PACKAGE) and name.removeprefix(_PACKAGE) in MOVED
        return ModuleSpec(name, self) if moved else None  # type: ignore[arg-type]

    def create_module(self, _spec: ModuleSpec) -> None:
        """The usual empty module will do, as it is replaced at once."""

    def exec_module(self, module: ModuleType) -> None:
        today = MOVED[module.__name__.removeprefix(_PACKAGE)]
        sys.modules[module.__name__] = import_module(_PACKAGE + today)
