"""Who against when: a row for each animal, and a dot for each capture."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.ticker import MaxNLocator

from crlib.arrays import Flags, Floats
from crlib.data import CaptureData
from crlib.display.controls import Slider
from crlib.display.interactive import scene
from crlib.display.pictures.layout import require_few, rows_by_first_capture
from crlib.display.shapes import Boxes, Dots, Labels, Scene, Segments, Shape, Symbol
from crlib.display.style import BLUE, COLOURS, VERMILION
from crlib.errors import DataError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FIRST, AGAIN = Symbol("First capture", BLUE), Symbol("Recapture", VERMILION, "D", size=4.5)
MOST_NAMED = 25
MOST_LINED = 80


def who_against_when(
    data: CaptureData,
    *,
    population: int | None = None,
    xlabel: str = "Time",
    caption: str = "Each row is one animal, in the order of first capture.",
    alt: str = "Rows of animals against time. A row turns from dashed to solid at a circle, its "
    "first capture, and diamonds along it are recaptures. The circles form a staircase.",
) -> None:
    """Show a small study unrolling in time. With `population`, the unseen get rows too.

    There is room for 60 rows. For more, or for a still figure, use `plot_captures`.
    """
    data.require_records("A row for each animal")
    total = data.n_animals if population is None else population
    if total < data.n_animals:
        raise DataError(f"`population` is {total}, but {data.n_animals} animals were caught.")
    require_few(total, 60)
    rows, firsts = rows_by_first_capture(data), data.first_times
    time, row, is_first = _captures(data)
    every_row = np.arange(1, total + 1)
    spacing = np.clip(380 / total, 8, 26)

    def draw(now: float) -> Scene:
        past, marked = time <= now, firsts <= now
        shapes: list[Shape] = [
            Segments(
                0,
                every_row,
                data.tau,
                every_row,
                width=1,
                dashed=True,
                opacity=0.4,
                label="Unmarked",
            ),
            Segments(
                firsts[marked],
                rows[marked],
                now,
                rows[marked],
                colour=BLUE,
                width=2,
                opacity=0.55,
                label="Marked",
            ),
            Boxes(now, 0.3, data.tau, total + 0.7, opacity=0.1),
            Segments(now, 0.3, now, total + 0.7),
            Dots(
                time[past],
                row[past],
                [FIRST if first else AGAIN for first in is_first[past]],
                scale=min(1, spacing / 12),
            ),
        ]
        if (unseen := total - data.n_animals) and now == data.tau:
            middle = data.n_animals + (unseen + 1) // 2 + 0.5 * (unseen > 1)
            shapes.append(Labels(data.tau / 2, middle, f"{unseen} never seen", bold=True))
        return Scene(shapes, f"Animals marked: {marked.sum()}. Captures: {past.sum()}.")

    moments = np.linspace(0, data.tau, (data.n_occasions or 40) + 1)
    scene(
        draw,
        controls={"now": Slider("Time so far", moments, start=data.tau)},
        play="now",
        xlim=(0, data.tau),
        ylim=(total + 1, 0),
        height=round(spacing * (total + 1)),
        xlabel=xlabel,
        caption=caption,
        alt=alt,
    )


def plot_captures(data: CaptureData, axes: Axes | None = None) -> Axes:
    """Draw who was caught when, on the axes given or on new ones, and return them.

    Counts have no times, so each animal's captures are set side by side. Tallies do not say who
    was recaptured, so only their first captures are drawn.
    """
    import matplotlib.pyplot as plt  # slow to load, and no scene needs it

    animals = data.n_animals
    axes = axes or plt.subplots(figsize=(7, np.clip(1.4 + 0.2 * animals, 2.4, 5)))[1]
    if data.kind == "counts":
        rows = np.argsort(np.argsort(-data.counts, kind="stable")) + 1.0
        row = np.repeat(rows, data.counts)
        time = np.concatenate([np.arange(1.0, count + 1) for count in data.counts])
        is_first, end = time == 1, time.max()
        axes.set(xlabel="Capture number", ylabel="Animals, most caught first")
    else:
        rows, (time, row, is_first), end = rows_by_first_capture(data), _captures(data), data.tau
        xlabel = "Time" if data.kind == "times" else "Occasion"
        axes.set(xlabel=xlabel, ylabel="Animals, by first capture")
        if animals <= MOST_LINED:
            axes.hlines(rows, data.first_times, end, COLOURS[BLUE], linewidth=0.8, alpha=0.3)

    size = np.clip(min(200 / animals + 1.5, 220 / np.sqrt(len(time))), 1.2, 6.5)
    if data.kind != "times" and animals > MOST_LINED:
        # Crowded rows would merge into a thin line, so spread them across their occasion.
        time = time + 0.6 * (row * 0.618034 % 1 - 0.5)
    drawn = [(FIRST, is_first, 3), (AGAIN, ~is_first, 2)][: 2 if data.has_records else 1]
    for symbol, chosen, layer in drawn:
        axes.plot(
            time[chosen],
            row[chosen],
            symbol.outline,
            color=COLOURS[symbol.colour],
            markersize=size * (1 if symbol is FIRST else 0.8),
            markeredgewidth=0,
            alpha=np.clip(4000 / max(chosen.sum(), 1), 0.3, 1),
            label=symbol.label + " (tallies do not say who came back)" * (not data.has_records),
            zorder=layer,
        )

    margin = max(0.7, 0.015 * animals)
    axes.set_ylim(animals + margin, 1 - margin)
    axes.set_xlim((-0.01 * end, 1.01 * end) if data.kind == "times" else (0.5, end + 0.5))
    if data.kind != "times":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if animals <= MOST_NAMED and data.has_records:
        axes.set_yticks(rows, [str(name) for name in data.animals], parse_math=False)
    axes.grid(False, axis="y")
    legend = axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, markerscale=6 / size)
    for handle in filter(None, legend.legend_handles):
        handle.set_alpha(1)
    return axes


def _captures(data: CaptureData) -> tuple[Floats, Floats, Flags]:
    """Give each capture's time and row, and whether it is that animal's first."""
    order = np.argsort(data.records.time, kind="stable")
    animal = data.records.animal[order]
    is_first = np.zeros(len(animal), dtype=bool)
    is_first[np.unique(animal, return_index=True)[1]] = True
    return data.records.time[order], rows_by_first_capture(data)[animal], is_first
