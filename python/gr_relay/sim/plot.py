"""Figures as pictures. Markers and dashes tell the curves apart, so colour may be lost."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gr_relay.schemes.api.figures import Curve, Figure
from gr_relay.sim.files import check_replaceable, write_whole
from gr_relay.support.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIGNATURE = "drawn by gr-relay"
_METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": _SIGNATURE},
    "svg": {"Creator": _SIGNATURE, "Date": None},
    "pdf": {"Creator": _SIGNATURE, "CreationDate": None},
}
FORMATS = tuple(_METADATA)

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9")
_MARKERS = "os^DvPX<"
_DASHES = ((4, 2), (1, 1.5), (6, 2, 1, 2), (2, 2), (8, 3))
_ARROW = [(0, 0), (-1, 0), (1, 0), (0, 0), (0, -3), (-0.8, -2), (0, -3), (0.8, -2), (0, -3), (0, 0)]
_BOUND: dict[str, Any] = {"marker": _ARROW, "markersize": 16, "fillstyle": "none", "ls": "none"}
_PANEL_INCHES = (4.8, 3.6)
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "legend.fontsize": 8,
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "gr-relay",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def check_picture(path: Path) -> str:
    """Return the format that ``path`` names. Only a picture of our own is ever replaced."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf")
    check_replaceable(path, _SIGNATURE)
    return kind


def save_picture(figures: Figure | Sequence[Figure], path: str | Path, small: bool = False) -> None:
    """Draw one figure, or several as panels in two columns. A ``small`` PNG suits a web page."""
    import matplotlib
    import matplotlib.figure

    kind = check_picture(Path(path))
    panels = [figures] if isinstance(figures, Figure) else figures
    columns, rows = min(len(panels), 2), math.ceil(len(panels) / 2)
    content = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # glyphs missing, or no room for a legend
        size = (_PANEL_INCHES[0] * columns, _PANEL_INCHES[1] * rows)
        canvas = matplotlib.figure.Figure(figsize=size, layout="constrained")
        for index, panel in enumerate(panels):
            draw(canvas.add_subplot(rows, columns, index + 1), panel)
        canvas.savefig(content, format=kind, dpi=100 if small else 200, metadata=_METADATA[kind])
    write_whole(
        Path(path), _with_palette(content) if small and kind == "png" else content.getvalue()
    )


def _with_palette(png: io.BytesIO) -> bytes:
    from PIL import Image, PngImagePlugin

    packed, notes = io.BytesIO(), PngImagePlugin.PngInfo()
    notes.add_text("Software", _SIGNATURE)
    Image.open(png).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(
        packed, "png", pnginfo=notes
    )
    return packed.getvalue()


def draw(axes: Axes, figure: Figure) -> None:
    """Draw onto Matplotlib axes: data as markers with error bars, theory as solid lines."""
    from matplotlib.lines import Line2D
    from matplotlib.ticker import MaxNLocator

    axes.xaxis.set_major_locator(MaxNLocator(9, steps=[1, 2, 5, 10]))
    if any(curve.logarithmic for curve in figure.curves):
        _use_log_axis(axes, figure.curves)
    handles = [_draw_curve(axes, curve, index) for index, curve in enumerate(figure.curves)]
    labels = [curve.label for curve in figure.curves]
    if any(curve.theory for curve in figure.curves):
        handles.append(Line2D([], [], color="0.3", linewidth=1))
        labels.append("theory")
    if any(_unseen(curve).any() for curve in figure.curves):
        handles.append(Line2D([], [], color="0.3", **_BOUND))
        labels.append("no errors: upper bound")
    # Set afterwards, because Matplotlib hides an entry whose label starts with an underscore.
    legend = axes.legend(handles, ["-"] * len(labels), handlelength=3, framealpha=0.9)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(_printable(label))
    axes.set_title(_printable(figure.title))
    axes.set_xlabel(_printable(figure.x_label))
    axes.set_ylabel(_printable(figure.y_label))
    axes.grid(which="major", color="0.82", linewidth=0.6)
    axes.grid(which="minor", color="0.93", linewidth=0.4)
    axes.set_axisbelow(True)


def _draw_curve(axes: Axes, curve: Curve, index: int) -> Any:
    colour = _COLOURS[index % len(_COLOURS)]
    dashes = (0, _DASHES[index % len(_DASHES)])
    if curve.style == "theory":
        return axes.plot(curve.x, curve.y, color=colour, linewidth=1.2, linestyle=dashes)[0]
    if curve.theory:
        axes.plot(curve.theory.x, curve.theory.y, color=colour, linewidth=1, zorder=1.9)
    unseen = _unseen(curve)
    y = np.where(unseen, np.nan, curve.y)
    if curve.low is not None and curve.high is not None:
        bars = np.maximum([y - curve.low, curve.high - y], 0)
        axes.errorbar(curve.x, y, bars, fmt="none", color=colour, elinewidth=0.7, capsize=1.5)
        axes.plot(curve.x[unseen], curve.high[unseen], color=colour, **_BOUND)
    on_its_theory = curve.theory is not None and curve.style == "simulation"
    return axes.plot(
        curve.x,
        y,
        color=colour,
        linewidth=1,
        linestyle="none" if on_its_theory else dashes,
        marker=_MARKERS[index % len(_MARKERS)],
        markersize=4.5,
        markevery=math.ceil(len(y) / 40) if not on_its_theory else None,
        markeredgewidth=0.9,
        markerfacecolor=colour if curve.style == "measurement" else "none",
    )[0]


def _unseen(curve: Curve) -> Any:
    return (curve.y <= 0) & curve.logarithmic & (curve.high is not None)


def _use_log_axis(axes: Axes, curves: Sequence[Curve]) -> None:
    """Span whole decades around the data, however far the theory falls."""
    from matplotlib.ticker import FuncFormatter, NullFormatter

    shown = [c.y if c.high is None else np.where(c.y > 0, c.y, c.high) for c in curves]
    values = np.concatenate(shown)
    decades = np.log10(values[np.isfinite(values) & (values > 0)])
    axes.set_yscale("log")
    if len(decades):
        lowest = math.floor(decades.min() - 0.02)
        axes.set_ylim(10.0**lowest, 10.0 ** math.ceil(decades.max()) * 1.05)
    axes.yaxis.set_major_formatter(FuncFormatter(_power_of_ten))
    axes.yaxis.set_minor_formatter(NullFormatter())


def _power_of_ten(value: float, _: object) -> str:
    return "10" + str(round(math.log10(value))).translate(_SUPERSCRIPTS)


def _printable(text: str) -> str:
    """Control characters would make an SVG unreadable."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)
