"""Set fitted models beside each other, and beside their data (see `crlib.diagnostics`).

Each ``plot_`` function draws on the axes given, or on new ones, and returns them.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from crlib import diagnostics
from crlib.diagnostics import GoodnessOfFit
from crlib.errors import DataError, NoEstimateError
from crlib.inference.result import Fit
from crlib.plotting.figures import show
from crlib.plotting.style import COLOURS
from crlib.plotting.tables import table

OBSERVED, FITTED, NEUTRAL = COLOURS[0], COLOURS[1], COLOURS[6]


def show_comparison(results: pd.DataFrame, *, caption: str) -> None:
    """Show the result of `crlib.compare`, and then why any estimate is missing or doubtful."""
    shown = pd.DataFrame(
        {
            "Estimate": results["population"],
            "s.e.": results["se"],
            "Lower": results["lower"],
            "Upper": results["upper"],
            "φ": results["phi"],
            "ΔAIC": results["delta_aic"],
        }
    ).rename_axis("Model")
    if shown["Estimate"].notna().any():
        shown = shown.dropna(axis=1, how="all")
        decimals = {"Estimate": 0, "s.e.": 1, "Lower": 0, "Upper": 0, "φ": 2, "ΔAIC": 1}
        level = 100 * results.attrs.get("level", 0.95)
        caption += f" Lower and Upper are the limits of a {level:g}% interval."
        table(shown, caption=caption, decimals={name: decimals[str(name)] for name in shown})
    remarks = results["problem"].combine_first(results["warning"]).dropna()
    if len(remarks):
        remarks = remarks.rename("Remark").rename_axis("Model")
        table(remarks, caption="Why some estimates are missing or doubtful.")


def plot_frequencies(fit: Fit, axes: Axes | None = None) -> Axes:
    """Draw observed and expected capture frequencies, on a square-root scale.

    On that scale chance moves every bar by about the same amount, so the rare classes show.
    """
    frame = diagnostics.capture_frequencies(fit)
    axes = axes or plt.subplots()[1]
    axes.bar(frame.index, frame["observed"], color=OBSERVED, alpha=0.55, label="Observed")
    axes.plot(frame.index, frame["expected"], "o-", color=FITTED, label=f"Expected, {fit.model}")
    axes.set_yscale("function", functions=(lambda y: np.sign(y) * np.sqrt(np.abs(y)), _square))
    top = 1.15 * frame.to_numpy().max()
    roots = MaxNLocator(8, integer=True, steps=[1, 2, 3, 5]).tick_values(0, np.sqrt(top))
    axes.set_yticks(np.square(roots))
    axes.set(xlabel="Times caught", ylabel="Animals (square-root scale)", ylim=(0, top))
    axes.set_xlim(0.4, len(frame) + 0.6)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return _finish(axes, "Capture frequencies", "upper right")


def plot_accumulation(fit: Fit, axes: Axes | None = None) -> Axes:
    """Draw the number of distinct animals seen so far, observed and expected."""
    frame = diagnostics.accumulation(fit)
    axes = axes or plt.subplots()[1]
    axes.plot(frame["animals"], color=OBSERVED, label="Observed", **_as_data(fit))
    axes.plot(frame["expected_animals"], "--", color=FITTED, label=f"Expected, {fit.model}")
    axes.set(ylabel="Distinct animals seen")
    _label_time(axes, fit)
    return _finish(axes, "New animals", "lower right")


def plot_cumulative_intensity(fit: Fit, axes: Axes | None = None) -> Axes:
    """Draw the fitted Λ̂(u), and what the opposite assumption about time would give."""
    frame = diagnostics.cumulative_intensity(fit)
    axes = axes or plt.subplots()[1]
    label = f"Fitted, {fit.model}"
    if "varying" in frame:
        axes.plot(frame["varying"], color=OBSERVED, label="If free to vary", **_as_data(fit))
        axes.plot(frame["fitted"], "--", color=FITTED, label=label)
    else:
        axes.plot(frame["fitted"], color=FITTED, label=label, **_as_data(fit))
        axes.plot(frame["constant"], ":", color=NEUTRAL, label="If constant")
    axes.set(ylabel="Cumulative intensity Λ")
    _label_time(axes, fit)
    return _finish(axes, "Intensity over time", "upper left")


def plot_test(test: GoodnessOfFit, axes: Axes | None = None) -> Axes:
    """Draw the worst discrepancy of each simulated study, and mark that of the real one."""
    real, *simulated = test.worst_scores
    axes = axes or plt.subplots()[1]
    axes.hist(simulated, bins=15, color=FITTED, alpha=0.55, label="Simulated")
    axes.axvline(real, color=OBSERVED, label="Observed")
    axes.set(xlabel="Worst discrepancy (standardised)", ylabel="Simulated studies")
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    return _finish(axes, f"Goodness of fit, p = {test.p_value:.3f}", "best")


def show_diagnostics(fit: Fit, test: GoodnessOfFit | None = None, *, subject: str = "") -> None:
    """Show every plot that the data allow. The caption says why any other is missing.

    Parameters
    ----------
    fit
        The result of `crlib.fit`.
    test
        The result of `crlib.diagnostics.goodness_of_fit`, to be drawn as one more panel.
    subject
        What was studied, such as ``"the taxicabs"``, for the caption.
    """
    if not isinstance(fit, Fit):
        raise DataError(f"Expected the result of crlib.fit, not {type(fit).__name__}.")
    if test is not None and test.model != fit.model:
        raise DataError(f"The test is of {test.model}, but the fit is of {fit.model}.")
    panels: list[Callable[[Axes], Axes]] = []
    findings, gaps = [], []
    for describe, plot in _PANELS:
        try:
            findings.append(describe(fit))
        except (DataError, NoEstimateError) as error:
            gaps.append(str(error))
        else:
            panels.append(partial(plot, fit))
    if test is not None:
        panels.append(partial(plot_test, test))
        findings.append(f"Against the simulated studies, p = {test.p_value:.3f}.")

    rows, columns = (len(panels) + 1) // 2, min(len(panels), 2)
    figure = plt.figure(figsize=(7.6 if columns == 2 else 5, 3.0 * rows), layout="constrained")
    grid = figure.add_gridspec(rows, columns, hspace=0.08, wspace=0.06)
    for place, panel in enumerate(panels):
        panel(figure.add_subplot(grid[place]))
    if fit.data.kind == "counts":
        gaps = ["Counts hold no times, so nothing can be followed through the study."]
    heading = f"Checks of {fit.model}{f' fitted to {subject}' if subject else ''}."
    guide = "In a good fit the expected values follow the observed ones"
    guide += ", and the observed discrepancy is not far out on the right." if test else "."
    show(figure, caption=" ".join([heading, guide, *gaps]), alt=" ".join([heading, *findings]))


def _describe_frequencies(fit: Fit) -> str:
    observed, expected = diagnostics.capture_frequencies(fit).iloc[0]
    return f"Bars of capture frequencies: {observed:.0f} caught once, {expected:.0f} expected."


def _describe_accumulation(fit: Fit) -> str:
    frame = diagnostics.accumulation(fit)
    gap = (frame["animals"] - frame["expected_animals"]).abs().max()
    return f"The curve of animals seen is at most {gap:.0f} from the expected curve."


def _describe_intensity(fit: Fit) -> str:
    total = diagnostics.cumulative_intensity(fit)["fitted"].iloc[-1]
    return f"The fitted cumulative intensity rises to {total:.2f}."


_PANELS = (
    (_describe_frequencies, plot_frequencies),
    (_describe_accumulation, plot_accumulation),
    (_describe_intensity, plot_cumulative_intensity),
)


def _square(root: Any) -> Any:
    return root * np.abs(root)


def _as_data(fit: Fit) -> dict[str, Any]:
    if fit.data.kind == "times":
        return {"drawstyle": "steps-post"}
    return {"marker": "o", "markersize": 3.5, "linewidth": 1.2}


def _label_time(axes: Axes, fit: Fit) -> None:
    axes.set_xlabel("Time" if fit.data.kind == "times" else "Occasion")
    if fit.data.kind == "occasions":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5]))


def _finish(axes: Axes, title: str, legend: Any) -> Axes:
    axes.set_title(title)
    axes.legend(loc=legend)
    return axes
