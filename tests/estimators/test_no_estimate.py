"""Thin and awkward data end in a sound estimate or in a reason."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crlib
from crlib import CaptureData, DataError, NoEstimateError
from crlib.inference.comparison import fit_each, tabulate
from crlib.inference.fitting import fit_quietly

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def with_first_captures(new, recapture_chance=0.4):
    rng = np.random.default_rng(1)
    first = np.repeat(np.arange(len(new)), new)[:, None]
    later = rng.random((len(first), len(new))) < recapture_chance
    occasions = np.arange(len(new))
    return (occasions == first) | (later & (occasions > first))


def every_form(histories):
    """Give the same captures as occasions, as tied times, as distinct times and as counts."""
    rng = np.random.default_rng(2)
    covariates = pd.DataFrame({"weight": rng.normal(20, 2, len(histories))})
    occasions = CaptureData.from_histories(histories, covariates=covariates)
    animal, column = np.nonzero(histories)
    options = {"tau": occasions.tau, "covariates": covariates}
    yield occasions, {}
    yield occasions, {"time": "continuous"}
    yield occasions.as_counts(), {}
    for times in (column, column + rng.random(len(column))):
        for method in ("full", "conditional", "integer"):
            yield CaptureData.from_events(animal, times, **options), {"method": method}


def assert_sound(data, **options):
    outcomes = fit_each(data, **options)
    for outcome in outcomes.values():
        if isinstance(outcome, crlib.Fit):
            lower, upper = outcome.interval()
            assert data.n_animals <= lower <= outcome.population <= upper < np.inf
            assert (
                outcome.population <= 10 * data.n_animals or outcome.se < 1.5 * outcome.population
            )
            assert "nan" not in outcome.summary().to_string().lower()
            if data.kind != "counts":
                assert outcome.cumulative_intensity().is_monotonic_increasing
        else:
            assert len(str(outcome).split()) > 7
    assert "NaN" not in tabulate(outcomes).to_string()


EDGES = {
    "one animal": np.array([[1, 0, 1, 1]]),
    "nobody twice": with_first_captures([20, 12, 7, 3], 0),
    "nobody only once": with_first_captures([20, 12, 7, 0]) | (np.arange(4) == 3),
    "everybody always": np.ones((12, 4)),
    "one caught 30 times": np.vstack([np.ones(30), np.eye(30), np.eye(30)[:10]]),
    "first captures 6, 3, 0": with_first_captures([6, 3, 0]),
    "first captures 80, 60, 200": with_first_captures([80, 60, 200]),
    "an empty occasion": np.insert(with_first_captures([20, 12, 7, 3]), 2, 0, axis=1),
    "an empty first occasion": np.insert(with_first_captures([20, 12, 7, 3]), 0, 0, axis=1),
    "one occasion": np.ones((9, 1)),
}


@pytest.mark.parametrize("name", EDGES)
def test_edge_data(name):
    for data, options in every_form(EDGES[name]):
        assert_sound(data, **options)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 31), min_size=1, max_size=14))
@pytest.mark.slow
def test_any_small_study(codes):
    for data, options in every_form(np.array(codes)[:, None] >> np.arange(5) & 1):
        assert_sound(data, **options)


@pytest.mark.parametrize("model", crlib.MODELS)
def test_one_animal(model):
    for data, _ in every_form(EDGES["one animal"]):
        with pytest.raises((NoEstimateError, DataError)):
            crlib.fit(data, model)


@pytest.mark.parametrize("model", ["M0", "Mt", "Mh", "Mth", "Mtb", "Mtbh"])
def test_no_recaptures(model):
    for data, _ in every_form(EDGES["nobody twice"]):
        if model in crlib.supported_models(data):
            with pytest.raises(NoEstimateError, match="no recaptures"):
                crlib.fit(data, model)


@pytest.mark.parametrize("model", ["Mb", "Mbh"])
def test_removal_needs_no_recaptures_but_needs_a_decline(model):
    falling, _ = next(every_form(EDGES["nobody twice"]))
    assert 42 < fit_quietly(falling, model).population < 55
    assert fit_quietly(falling, model).phi == 0
    for data, options in every_form(EDGES["first captures 80, 60, 200"]):
        if data.kind == "occasions":
            with pytest.raises(NoEstimateError, match="not declining"):
                crlib.fit(data, model, **options)


def test_an_empty_occasion_changes_nothing_when_time_varies():
    plain = with_first_captures([20, 12, 7, 3])
    for model in ("Mt", "Mtb", "Mth", "Mtbh"):
        fits = [
            fit_quietly(next(every_form(x))[0], model) for x in (plain, EDGES["an empty occasion"])
        ]
        assert fits[0].population == pytest.approx(fits[1].population)


@pytest.mark.parametrize(
    ("mean_time", "exists"), [(0.099, False), (0.101, True), (0.5, True), (0.551, False)]
)
def test_mb_has_an_estimate_only_between_the_limits_of_hwang_chao_and_yip(mean_time, exists):
    data = CaptureData.from_events(range(10), mean_time + np.linspace(-0.05, 0.05, 10), tau=1)
    assert isinstance(fit_each(data, ["Mb"])["Mb"], crlib.Fit) == exists


def test_mb_just_inside_its_limit_is_refused_rather_than_huge():
    data = CaptureData.from_events(range(10), 0.54999 + np.linspace(-0.05, 0.05, 10), tau=1)
    with pytest.raises(NoEstimateError, match="not declining"):
        crlib.fit(data, "Mb")


def test_one_recapture_gives_an_estimate_and_a_warning():
    with pytest.warns(crlib.EstimateWarning, match="nearly flat"):
        fit = crlib.fit(CaptureData.from_counts([2] + [1] * 99), "Mt")
    assert fit.population == pytest.approx(100 * 99 / 2, rel=0.02)


@pytest.mark.parametrize("model", ["Mh", "Mth", "Mtbh"])
@pytest.mark.parametrize("occasions", [None, 6])
def test_a_separating_covariate_is_named(model, occasions):
    data = crlib.simulate(150, 1.5, tau=1, rng=1)
    data = data.discretise(occasions) if occasions else data
    loner = (data.counts == 1) & (np.arange(data.n_animals) % 3 == 0)
    data.covariates["habit"] = np.where(loner, "wary", "bold")
    with pytest.raises(NoEstimateError, match=r"habit\[wary\] separates"):
        crlib.fit(data, model)


@pytest.mark.parametrize("model", ["Mh", "Mth", "Mbh", "Mtbh"])
@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (lambda x: 0.1, "extra is constant"),
        (lambda x: "adult", r"extra\[adult\] is constant"),
        (lambda x: 2 * x + 1, "weight, extra are collinear"),
        (lambda x: x.mask(x.index == 3), r"extra is missing .* 1 of 42 animals \(3\)"),
    ],
)
def test_useless_covariates_are_named(model, extra, message):
    data, _ = next(every_form(with_first_captures([20, 12, 7, 3])))
    data.covariates["extra"] = extra(data.covariates["weight"])
    with pytest.raises(DataError, match=message):
        crlib.fit(data, model)


def test_counts_whose_products_overflow_32_bits():
    histories = np.repeat(np.int32([[1, 1], [1, 0], [0, 1]]), [50_000, 50_000, 50_000], axis=0)
    data = CaptureData.from_histories(histories)
    assert crlib.fit(data, "Mt").population == pytest.approx(100_000**2 / 50_000)
    assert_sound(data)
    assert_sound(data, time="continuous")
    assert_sound(CaptureData.from_counts(np.int32([70_000, 90_000, 1])))
