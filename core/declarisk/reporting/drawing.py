"""Figures and formulas, drawn by Matplotlib as SVG or PNG."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, Literal

import matplotlib
import matplotlib.style
from cycler import cycler
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure as Canvas
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.textpath import TextPath

from declarisk.registry import blaming
from declarisk.reporting.axes import tidy
from declarisk.reporting.blocks import Figure, Formula
from declarisk.reporting.fonts import FAMILY, STYLES, font_file
from declarisk.reporting.palette import SERIES

_INCH = 25.4
_DPI = {"svg": 150, "png": 200}
"""For SVG, that of the pictures within a figure."""
_FORMULA_SIZE, _FORMULA_WIDTH = 11.0, 150.0
_STYLE: dict[str, Any] = {
    "font.family": FAMILY,
    "font.size": 8,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "axes.prop_cycle": cycler(color=SERIES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.edgecolor": "0.3",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 8.5,
    "grid.color": "0.88",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "hatch.linewidth": 0.5,
    # The grid shows where the ticks are.
    "xtick.bottom": False,
    "ytick.left": False,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "mathtext.fallback": "stix",
}


@dataclass(frozen=True)
class Drawing:
    data: bytes
    width: float
    height: float
    """In millimetres."""


@cache
def _register_fonts() -> None:
    for style in STYLES:
        font_manager.fontManager.addfont(font_file(style))


@contextmanager
def _house_style(salt: str) -> Iterator[None]:
    _register_fonts()
    with matplotlib.rc_context(), warnings.catch_warnings():
        # A user's own matplotlibrc must not change a report.
        matplotlib.style.use(["default", _STYLE | {"svg.hashsalt": salt}])
        # A glyph that the typeface lacks is found by the viewer, and says nothing to the user.
        warnings.simplefilter("ignore")
        yield


def draw(block: Figure | Formula, format: Literal["svg", "png"]) -> Drawing:
    if isinstance(block, Formula):
        with blaming(f"the formula '{block.latex}'"):
            return _formula(block.latex, format)
    source = getattr(block.draw, "func", block.draw).__module__.partition(".")[0]
    with _house_style(block.caption), blaming(f"the figure '{block.caption}' of {source}"):
        size = (block.width / _INCH, block.height / _INCH)
        canvas = Canvas(size, layout=None if block.diagram else "constrained")
        FigureCanvasAgg(canvas)
        if block.diagram:
            axes = canvas.add_axes((0, 0, 1, 1), xlim=(0, block.width), ylim=(block.height, 0))
            axes.set_axis_off()
        else:
            axes = canvas.add_subplot()
        block.draw(axes)
        tidy(canvas)
        return Drawing(_saved(canvas, format, _DPI[format]), block.width, block.height)


def _saved(canvas: Canvas, format: str, dpi: int) -> bytes:
    # savefig would draw everything once more, unseen, just to lay it out.
    if (layout := canvas.get_layout_engine()) is not None:
        layout.execute(canvas)
        canvas.set_layout_engine("none")
    canvas.set_dpi(dpi)
    stream = io.BytesIO()
    if format == "svg":
        bare = dict.fromkeys(["Date", "Creator", "Format", "Type"])
        FigureCanvasSVG(canvas).print_svg(stream, metadata=bare)  # type: ignore[no-untyped-call]
    else:
        FigureCanvasAgg(canvas).print_png(stream)  # type: ignore[no-untyped-call]
    return stream.getvalue()


@lru_cache(maxsize=256)
def _formula(latex: str, format: str) -> Drawing:
    with _house_style(""), matplotlib.rc_context({"text.parse_math": True}):
        path = TextPath(
            (0, 0),
            f"${latex}$",
            size=_FORMULA_SIZE,
            prop=FontProperties(family=FAMILY, math_fontfamily="cm"),
        )
        (left, bottom), (right, top) = path.vertices.min(axis=0) - 1, path.vertices.max(axis=0) + 1
        width, height = float(right - left), float(top - bottom)
        if format == "svg":
            letters = {1: "M", 2: "L", 3: "Q", 4: "C"}
            steps = (
                letters[int(code)] + " ".join(f"{v:.2f}" for v in points)
                if code in letters
                else "Z"
                for points, code in path.iter_segments(simplify=False)
            )
            data = (
                f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left:.2f} {-top:.2f} {width:.2f} '
                f'{height:.2f}"><path transform="scale(1 -1)" d="{"".join(steps)}"/></svg>'
            ).encode()
        else:
            canvas = Canvas((width / 72, height / 72))
            axes = canvas.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(bottom, top))
            axes.set_axis_off()
            axes.add_patch(PathPatch(path, facecolor="black", linewidth=0))
            data = _saved(canvas, format, dpi=400)
    scale = min(_INCH / 72, _FORMULA_WIDTH / width)
    return Drawing(data, width * scale, height * scale)
