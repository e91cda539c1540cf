"""Sliders in a running notebook: ipywidgets above a matplotlib plot or a scene."""

from collections.abc import Callable
from html import escape

import ipywidgets
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from crlib.arrays import Floats
from crlib.display.controls import Control, Slider, setting_number
from crlib.display.curves import Look
from crlib.display.figures import Picture
from crlib.display.film import Film
from crlib.display.output import NO_MATHS, SCENE_STYLES, with_styles
from crlib.display.plot import Plot
from crlib.display.style import COLOURS


def live_widget(plot: Plot) -> ipywidgets.VBox:
    """Build the controls, and a picture that is redrawn when one of them moves."""

    def html(setting: int) -> str:
        return with_styles(
            f'<figure class="crlib-figure {NO_MATHS}">'
            f"{Picture.of(draw(plot, setting), crop=False).tag(plot.alt)}"
            f'<p class="crlib-note">{escape(plot.grid.notes[setting])}</p>'
            f"<figcaption>{escape(plot.caption)}</figcaption></figure>"
        )

    # Matplotlib cannot keep up with a drag, so redraw when the handle is let go.
    return _panel(plot.grid.controls, html, while_dragged=False)


def live_scene(film: Film) -> ipywidgets.VBox:
    """Build the controls, and a scene that follows them."""
    panel = _panel(film.controls, film.figure, while_dragged=True)
    *inputs, picture = panel.children
    if film.played is not None:
        slider = inputs[film.played]
        play = ipywidgets.Play(slider.index, max=len(slider.options) - 1, interval=film.step_ms)
        ipywidgets.jslink((play, "value"), (slider, "index"))
        inputs.append(play)
    styles = ipywidgets.HTML(with_styles("", SCENE_STYLES), layout={"display": "none"})
    panel.children = [*inputs, picture, styles]
    return panel


def _panel(
    controls: list[Control], html: Callable[[int], str], *, while_dragged: bool
) -> ipywidgets.VBox:
    inputs = [_input(control, while_dragged) for control in controls]
    picture = ipywidgets.HTML()

    def redraw(_change: object = None) -> None:
        picture.value = html(setting_number(controls, [widget.index for widget in inputs]))

    for widget in inputs:
        widget.observe(redraw, names="index")
    redraw()
    # The controls come first, so that a longer note cannot move them under the pointer.
    return ipywidgets.VBox([*inputs, picture], layout={"max_width": "720px"})


def _input(control: Control, while_dragged: bool) -> ipywidgets.Widget:
    shared = {
        "options": control.texts,
        "index": control.position,
        "description": control.label,
        "style": {"description_width": "40%"},
        "layout": {"width": "95%"},
    }
    if isinstance(control, Slider):
        return ipywidgets.SelectionSlider(continuous_update=while_dragged, **shared)
    return ipywidgets.Dropdown(**shared)


def draw(plot: Plot, setting: int) -> Figure:
    """Draw one setting with matplotlib."""
    grid, ranges = plot.grid, plot.y_ranges()
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    axes.set(
        xscale="log" if plot.log_x else "linear",
        yscale="log" if plot.log_y else "linear",
        xlim=plot.x_range(),
        ylim=ranges[setting if plot.follow_y else 0],
        xlabel=plot.xlabel,
        ylabel=plot.ylabel,
    )
    if plot.whole_x and not plot.log_x:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    for mark in grid.marks[setting]:
        axes.axvline(mark, color=COLOURS[-1], linewidth=0.9, linestyle=(0, (4, 3)))
    curves = zip(grid.looks, grid.y[setting], strict=True)
    handles = [_draw_curve(axes, plot, look, y) for look, y in curves]
    labels = [look.label for look in grid.looks]
    figure.legend(
        handles,
        labels,
        loc="outside upper right",
        ncols=max(1, 80 // (max(map(len, labels)) + 8)),
    )
    return figure


def _draw_curve(axes: Axes, plot: Plot, look: Look, y: Floats) -> Artist:
    """Draw one curve, and return what stands for it in the legend."""
    x, colour = plot.grid.x, COLOURS[look.colour]
    if look.style == "bars":
        bars = [other for other in plot.grid.looks if other.style == "bars"]
        centres = x + (bars.index(look) - (len(bars) - 1) / 2) * plot.bar_width
        shade = to_rgba(colour, look.opacity)
        return axes.bar(centres, y, plot.bar_width, color=shade, edgecolor=colour)[0]
    if look.style == "points":
        size = float(np.clip(70 / np.sqrt(x.size), 2.5, 5.5))
        return axes.plot(x, y, linestyle="", marker=look.marker, markersize=size, color=colour)[0]
    (line,) = axes.plot(
        x,
        y,
        color=colour,
        linestyle=(0, look.dash) if look.dash else "-",
        drawstyle="steps-post" if look.style == "steps" else "default",
        marker=look.marker,
        markevery=max(1, x.size // 9),
        markerfacecolor="white",
    )
    present = np.pad(~np.isnan(y), 1)
    alone = present[1:-1] & ~present[:-2] & ~present[2:]  # no neighbour to draw a line to
    axes.plot(x[alone], y[alone], ".", color=colour)
    return line
