"""Draw shapes as SVG. This knows nothing of controls, Jupyter or the site.

Places are percentages and sizes are pixels, so text stays legible at any width.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from crlib.display.controls import readouts
from crlib.display.shapes import Boxes, Dots, Labels, Segments, Shape, Symbol
from crlib.display.style import require_colour
from crlib.errors import DataError

# For a radius of 5, with about equal areas.
PATHS = {
    "o": "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
    "s": "M-4.4-4.4h8.8v8.8h-8.8z",
    "D": "M0-6.2 6.2 0 0 6.2-6.2 0z",
    "^": "M0-6 5.8 4.4H-5.8z",
    "v": "M0 6 5.8-4.4H-5.8z",
    ">": "M6 0-4.4 5.8V-5.8z",
    "<": "M-6 0 4.4 5.8V-5.8z",
    "x": "M-4-4 4 4M-4 4 4-4",
    "|": "M0-5V5",
}


@dataclass(frozen=True)
class Stage:
    """The area that a scene is drawn on. An axis is shown only if it has a label."""

    xlim: tuple[float, float] = (0, 1)
    ylim: tuple[float, float] = (0, 1)
    height: int = 280
    xlabel: str = ""
    ylabel: str = ""

    def __post_init__(self) -> None:
        for start, end in (self.xlim, self.ylim):
            if not np.isfinite([start, end]).all() or start == end:
                raise DataError("`xlim` and `ylim` each need two different, finite ends.")

    def across(self, x: float) -> float:
        """Find how far x is from the left edge, in per cent."""
        return round(100 * (x - self.xlim[0]) / (self.xlim[1] - self.xlim[0]), 2)

    def down(self, y: float) -> float:
        """Find how far y is from the top edge, in per cent."""
        return round(100 * (self.ylim[1] - y) / (self.ylim[1] - self.ylim[0]), 2)


def elements(shapes: Iterable[Shape], stage: Stage) -> list[str]:
    """Write one SVG element for each dot, segment, box and label."""
    return [element for shape in shapes for element in _draw(shape, stage)]


def legend_keys(shapes: Iterable[Shape]) -> dict[str, str]:
    """Draw a small sample of each labelled kind of shape."""
    samples: dict[str, Shape] = {}
    for shape in shapes:
        if isinstance(shape, Dots):
            for symbol in [shape.symbol] if isinstance(shape.symbol, Symbol) else shape.symbol:
                samples[symbol.label] = Dots(0.5, 0.5, symbol, scale=min(1, 5 / symbol.size))
        elif isinstance(shape, Segments | Boxes):
            half = 0.4 if isinstance(shape, Boxes) else 0
            samples[shape.label] = replace(shape, x0=0, y0=0.5 - half, x1=1, y1=0.5 + half)
    return {label: elements([sample], Stage())[0] for label, sample in samples.items() if label}


def axes(stage: Stage) -> str:
    """Write the ticks of the axes that have labels."""
    parts = []
    if stage.xlabel:
        parts.append('<line class="axis" x2="100%" y1="100%" y2="100%"/>')
        for tick, text in _ticks(stage.xlim):
            at = f'x="{stage.across(tick):g}%" y="100%"'
            parts.append(f'<rect class="tick" {at} width="1" height="4"/>')
            parts.append(f'<text {at} dy="14" text-anchor="middle">{text}</text>')
    if stage.ylabel:
        for tick, text in _ticks(stage.ylim):
            y = f"{stage.down(tick):g}%"
            parts.append(f'<line class="grid" x2="100%" y1="{y}" y2="{y}"/>')
            parts.append(f'<text x="-7" y="{y}" text-anchor="end">{text}</text>')
    return "".join(parts)


def _ticks(limits: tuple[float, float]) -> Iterator[tuple[float, str]]:
    low, high = sorted(limits)
    slack = 1e-9 * (high - low)
    round_numbers = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high)
    ticks = [float(tick) for tick in round_numbers if low - slack <= tick <= high + slack]
    return zip(ticks, readouts(ticks), strict=True)


def _draw(shape: Shape, stage: Stage) -> Iterator[str]:
    match shape:
        case Dots():
            for x, y, scale, symbol in _rows(
                shape, shape.x, shape.y, shape.scale, each=shape.symbol
            ):
                hollow = symbol.hollow or symbol.outline in "x|"
                yield (
                    f'<path class="c{symbol.colour}{" hollow" * hollow}{" glide" * shape.glide}" '
                    f'd="{PATHS[symbol.outline]}" style="translate:{stage.across(x):g}% '
                    f'{stage.down(y):g}%;--r:{scale * symbol.size / 5:.3g}"/>'
                )
        case Segments():
            for x0, y0, x1, y1, _ in _rows(shape, shape.x0, shape.y0, shape.x1, shape.y1):
                yield (
                    f'<line class="c{require_colour(shape.colour)}{" dashed" * shape.dashed}" '
                    f'x1="{stage.across(x0):g}%" y1="{stage.down(y0):g}%" '
                    f'x2="{stage.across(x1):g}%" y2="{stage.down(y1):g}%" '
                    f'stroke-width="{shape.width:g}" opacity="{shape.opacity:g}"/>'
                )
        case Boxes():
            for x0, y0, x1, y1, _ in _rows(shape, shape.x0, shape.y0, shape.x1, shape.y1):
                left, right = sorted([stage.across(x0), stage.across(x1)])
                top, bottom = sorted([stage.down(y0), stage.down(y1)])
                yield (
                    f'<rect class="c{require_colour(shape.colour)}" x="{left:g}%" y="{top:g}%" '
                    f'width="{right - left:.2f}%" height="{bottom - top:.2f}%" rx="3" '
                    f'opacity="{shape.opacity:g}"/>'
                )
        case Labels():
            colour = "" if shape.colour is None else f"c{require_colour(shape.colour)}"
            for x, y, text in _rows(shape, shape.x, shape.y, each=shape.text):
                words = escape(str(text))
                yield (
                    f'<text class="{colour}{" bold" * shape.bold}" x="{stage.across(x):g}%" '
                    f'y="{stage.down(y):g}%" text-anchor="{shape.anchor}">{words}</text>'
                )
        case _:
            raise DataError(f"A scene holds Dots, Segments, Boxes and Labels, not {shape!r}.")


def _rows(shape: Shape, *numbers: Any, each: Any = None) -> Iterator[tuple[Any, ...]]:
    """Pair up a shape's coordinates, and its symbols or texts, leaving out rows with a NaN."""
    name = type(shape).__name__
    given = [np.asarray(column, dtype=float) for column in numbers]
    try:
        columns = [c.ravel() for c in np.broadcast_arrays(*given, np.asarray(each, dtype=object))]
    except ValueError:
        raise DataError(f"The lists given to {name} must be equally long.") from None
    if np.isinf(columns[:-1]).any():
        raise DataError(f"A coordinate of {name} is infinite. Use NaN to leave a shape out.")
    present = ~np.isnan(columns[:-1]).any(axis=0)
    return zip(*(column[present].tolist() for column in columns), strict=True)
