"""The diagnostic plots draw the numbers that crlib.diagnostics computes."""

from itertools import combinations

import matplotlib.pyplot as plt
import pytest

import crlib
from crlib import diagnostics
from crlib.plotting import diagnostics as plots

TITLES = ["Capture frequencies", "New animals", "Intensity over time"]


@pytest.fixture
def shown(monkeypatch):
    calls = []
    monkeypatch.setattr(plots, "show", lambda figure, **texts: calls.append((figure, texts)))
    with plt.style.context("default"):  # As for a user who has not imported the book's.
        yield calls
    plt.close("all")


@pytest.mark.parametrize(
    ("name", "titles", "reason"),
    [
        ("deer_mice", TITLES, ""),
        ("taxicabs", TITLES, ""),
        ("bare tallies", TITLES[1:], "only tallies"),
        ("cottontails", TITLES[:1], "Counts hold no times"),
    ],
)
def test_one_call_draws_what_the_data_allow_and_explains_the_rest(shown, name, titles, reason):
    tallies = crlib.datasets.house_mouse().tallies().reset_index().iloc[:, :3]
    load = getattr(crlib.datasets, name, lambda: crlib.CaptureData.from_tallies(tallies))
    fit = crlib.fit(load(), "M0")
    test = diagnostics.goodness_of_fit(fit, 19, rng=1)
    plots.show_diagnostics(fit, test)
    ((figure, texts),) = shown
    expected = [*titles, f"Goodness of fit, p = {test.p_value:.3f}"]
    assert [axes.get_title() for axes in figure.axes] == expected
    figure.draw_without_rendering()
    boxes = [axes.get_tightbbox() for axes in figure.axes]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(axes.get_xlabel() and axes.get_ylabel() for axes in figure.axes)
    assert reason in texts["caption"]


@pytest.mark.parametrize("model", ["Mb", "Mt"])
def test_the_plots_hold_the_computed_values(shown, model):
    fit = crlib.fit(crlib.simulate(100, 1, tau=2, rng=1), model)
    frequencies, axes = diagnostics.capture_frequencies(fit), plots.plot_frequencies(fit)
    assert [bar.get_height() for bar in axes.patches] == frequencies["observed"].tolist()
    assert axes.lines[0].get_ydata().tolist() == frequencies["expected"].tolist()
    seen, expected = plots.plot_accumulation(fit).lines
    assert list(seen.get_ydata()) == diagnostics.accumulation(fit)["animals"].tolist()
    assert list(expected.get_ydata()) == diagnostics.accumulation(fit)["expected_animals"].tolist()
    lines = {line.get_label(): line for line in plots.plot_cumulative_intensity(fit).lines}
    assert list(lines[f"Fitted, {model}"].get_ydata()) == fit.cumulative_intensity().tolist()


def test_a_test_of_another_model_is_refused():
    data = crlib.datasets.taxicabs()
    test = diagnostics.goodness_of_fit(crlib.fit(data, "M0"), 19, rng=1)
    with pytest.raises(crlib.DataError, match="test is of M0"):
        plots.show_diagnostics(crlib.fit(data, "Mt"), test)


@pytest.mark.filterwarnings("ignore::crlib.EstimateWarning")
def test_a_comparison_explains_its_missing_and_doubtful_estimates(monkeypatch):
    tables = []
    monkeypatch.setattr(plots, "table", lambda frame, **_: tables.append(frame))
    results = crlib.compare(crlib.datasets.prinia(), models=["Mt", "Mb", "Mtb"])
    plots.show_comparison(results, caption="Prinia.")
    estimates, remarks = tables
    assert estimates.loc["Mt", "Estimate"] == results.loc["Mt", "population"]
    assert list(remarks.index) == ["Mb", "Mtb"]


def test_a_comparison_states_its_own_level(monkeypatch):
    captions = []
    monkeypatch.setattr(plots, "table", lambda _, caption, **__: captions.append(caption))
    results = crlib.compare(crlib.datasets.prinia(), models=["Mt"], level=0.9)
    plots.show_comparison(results, caption="Prinia.")
    assert "90% interval" in captions[0]
