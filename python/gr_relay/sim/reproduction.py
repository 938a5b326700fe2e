"""A folder with a paper's figures, their numbers, and its claims."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from gr_relay.scenario import Scenario
from gr_relay.schemes.api.figures import Claim, Curve, Figure, Lab
from gr_relay.schemes.api.simulation import Simulation
from gr_relay.sim.batches import blaming_scheme
from gr_relay.sim.files import check_replaceable, write_whole
from gr_relay.sim.plot import check_picture, save_picture
from gr_relay.sim.result import FORMAT_VERSION
from gr_relay.support.errors import InputError

_FORMAT = "gr-relay reproduction"
_FOOTER = "Written by `gr-relay reproduce`."


class Reproduction:
    """Writes NAME.png and NAME.pdf for each figure, all of them as panels of SCHEME.png, the
    numbers as reproduction.json, and the claims as a table in claims.md."""

    def __init__(self, scenario: Scenario, folder: Path) -> None:
        self.folder = folder
        self.figures: list[Figure] = []
        self.claims: list[Claim] = []
        self._scenario = scenario
        self._simulation = scenario.scheme.simulation(scenario.settings)
        if type(self._simulation).reproduce is Simulation.reproduce:
            raise InputError(f"{scenario.scheme.name} has no figures to reproduce; use simulate")
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: no folder can be made there: {error.strerror}") from None
        self._overview = self._path(scenario.scheme.name, ".png")
        check_picture(self._overview)
        check_replaceable(folder / "reproduction.json", _FORMAT)
        check_replaceable(folder / "claims.md", _FOOTER)

    def run(self, lab: Lab) -> Iterator[Figure | Claim]:
        """Yield each figure once it is drawn, and each claim."""
        with blaming_scheme("in reproduce"):
            for item in self._simulation.reproduce(lab):
                if isinstance(item, Figure):
                    self.figures.append(item)
                    for suffix in (".png", ".pdf"):
                        save_picture(item, self._path(item.name, suffix))
                else:
                    self.claims.append(item)
                yield item
        if self.figures:
            save_picture(self.figures, self._overview, small=True)
        write_whole(self.folder / "reproduction.json", json.dumps(self.to_dict()).encode())
        write_whole(self.folder / "claims.md", self._claims_table().encode())

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": _FORMAT,
            "format_version": FORMAT_VERSION,
            "scheme": self._scenario.scheme.name,
            "settings": self._scenario.settings.to_dict(),
            "seed": self._scenario.seed,
            "snr_definition": self._simulation.snr_definition,
            "claims": [asdict(claim) | {"holds": bool(claim.holds)} for claim in self.claims],
            "figures": [
                vars(figure) | {"curves": [_plain(curve) for curve in figure.curves]}
                for figure in self.figures
            ],
        }

    def _path(self, name: str, suffix: str) -> Path:
        return self.folder / (re.sub(r"[^\w.-]", "-", name) + suffix)

    def _claims_table(self) -> str:
        rows = [("claim", "paper", "gr-relay", "holds"), ("---",) * 4]
        rows += [(c.statement, c.paper, c.ours, "yes" if c.holds else "no") for c in self.claims]
        lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in rows]
        return "\n".join([*lines, "", _FOOTER, ""])


def _plain(curve: Curve) -> dict[str, Any]:
    record: dict[str, Any] = {"label": curve.label, "style": curve.style}
    for name in ("x", "y", "low", "high"):
        if (values := getattr(curve, name)) is not None:
            record[name] = [float(value) if math.isfinite(value) else None for value in values]
    return record | ({"theory": _plain(curve.theory)} if curve.theory else {})
