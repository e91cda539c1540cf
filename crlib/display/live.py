"""Sliders in a running notebook: ipywidgets above a picture that follows them."""

from collections.abc import Callable

import ipywidgets

from crlib.display.chart import Chart
from crlib.display.controls import Control, Slider, setting_number
from crlib.display.film import Film
from crlib.display.output import SCENE_STYLES, with_styles
from crlib.display.plot import Plot
from crlib.display.stage import Stage


def live_plot(plot: Plot) -> ipywidgets.VBox:
    """Build the controls, and a plot that follows them."""
    grid, xlim, ylims = plot.grid, plot.x_range(), plot.y_ranges()

    def figure(setting: int) -> str:
        stage = Stage(
            xlim,
            ylims[setting if plot.follow_y else 0],
            xlabel=plot.xlabel,
            ylabel=plot.ylabel,
            log_x=plot.log_x,
            log_y=plot.log_y,
            whole_x=plot.whole_x,
        )
        curves = grid.x, grid.y[setting], grid.looks, grid.marks[setting], plot.bar_width
        return Chart(stage, *curves).figure(grid.notes[setting], plot.caption, plot.alt)

    return panel(grid.controls, figure)


def live_scene(film: Film) -> ipywidgets.VBox:
    """Build the controls, and a scene that follows them."""
    box = panel(film.controls, film.figure)
    if film.played is not None:
        *inputs, picture, styles = box.children
        slider = inputs[film.played]
        play = ipywidgets.Play(slider.index, max=len(slider.options) - 1, interval=film.step_ms)
        ipywidgets.jslink((play, "value"), (slider, "index"))
        box.children = [*inputs, play, picture, styles]
    return box


def panel(controls: list[Control], figure: Callable[[int], str]) -> ipywidgets.VBox:
    """Build the controls, above the HTML that `figure` gives for their setting."""
    inputs = [_input(control) for control in controls]
    picture = ipywidgets.HTML()
    styles = ipywidgets.HTML(with_styles("", SCENE_STYLES), layout={"display": "none"})

    # No backlog can build up: until this returns, the browser keeps only the latest position.
    def redraw(_change: object = None) -> None:
        picture.value = figure(setting_number(controls, [widget.index for widget in inputs]))

    for widget in inputs:
        widget.observe(redraw, names="index")
    redraw()
    # The controls come first, so that a longer note cannot move them under the pointer.
    return ipywidgets.VBox([*inputs, picture, styles], layout={"max_width": "720px"})


def _input(control: Control) -> ipywidgets.Widget:
    kind = ipywidgets.SelectionSlider if isinstance(control, Slider) else ipywidgets.Dropdown
    return kind(
        options=control.texts,
        index=control.position,
        description=control.label,
        style={"description_width": "40%"},
        layout={"width": "95%"},
    )
