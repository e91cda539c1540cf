"""The goodness-of-fit test: its size, its power and its refusals."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import crlib
from crlib import diagnostics
from crlib.diagnostics.goodness import assess_quietly
from crlib.inference.fitting import fit_quietly

FORMS = {
    "times": lambda data: data,
    "occasions": lambda data: data.discretise(6),
    "counts": lambda data: data.as_counts(),
}


def design(model, population=150, effect=0.7, phi=1.8):
    return crlib.Design(
        population,
        (lambda u: 0.9 / (u + 0.2)) if "t" in model else 1.5,
        tau=1,
        phi=phi if "b" in model else 1,
        covariates=lambda rng, size: pd.DataFrame({"z": rng.integers(2, size=size)}),
        coefficients=[effect * ("h" in model)],
    )


def p_values(draw, model, trials, seed):
    """With 19 samples, a p-value of a true model is uniform on 0.05, 0.10, ..., 1."""
    rng, rows = np.random.default_rng(seed), []
    while len(rows) < trials:
        try:
            test = assess_quietly(fit_quietly(draw(rng), model), 19, rng=rng)
        except crlib.NoEstimateError:
            continue
        rows.append({"overall": test.p_value, **test.p_values})
    return pd.DataFrame(rows)


@pytest.mark.slow
@pytest.mark.parametrize("kind", FORMS)
def test_a_true_model_is_rejected_at_the_nominal_rate(kind):
    models, trials = (["M0", "Mh"], 100) if kind == "counts" else (crlib.MODELS, 25)
    found = {}
    for seed, model in enumerate(models):
        truth = design(model)
        found[model] = p_values(
            lambda rng, truth=truth: FORMS[kind](truth.simulate(rng=rng)), model, trials, seed
        )
    pooled = pd.concat(found)
    for name in pooled:
        p = pooled[name].dropna()
        for level in (0.05, 0.25):
            low, high = stats.binom.interval(0.999, len(p), level)
            assert low <= (p <= level + 1e-9).sum() <= high, (name, level)
    for model, frame in found.items():
        assert abs(frame["overall"].mean() - 0.525) < 3.5 * np.sqrt(1 / 12 / trials), model


@pytest.mark.parametrize(
    ("kind", "truth", "fitted", "check"),
    [
        ("counts", "Mh", "M0", "frequencies"),
        ("occasions", "Mth", "Mt", "frequencies"),
        ("times", "Mt", "M0", "capture timing"),
        ("times", "Mb", "Mt", "new animals"),
    ],
)
def test_each_fault_is_found_by_its_own_check(kind, truth, fitted, check):
    source = design(truth, population=400, effect=1.3, phi=3)
    found = p_values(lambda rng: FORMS[kind](source.simulate(rng=rng)), fitted, 20, 1)
    assert ((found[[check, "overall"]] <= 0.05).mean() >= 0.7).all()


def test_animals_that_leave_are_found_by_the_recapture_delays():
    def passing_through(rng):
        events = crlib.simulate(400, 4, tau=1, rng=rng).events()
        arrival = rng.uniform(-0.5, 1, 401)[events["animal"]]
        events = events[(events["time"] - arrival).between(0, 0.5)]
        return crlib.CaptureData.from_events(events["animal"], events["time"], tau=1)

    assert (p_values(passing_through, "Mt", 20, 1)["recapture delays"] <= 0.05).mean() >= 0.7


def test_rounded_times_keep_their_ties_under_t_and_warn_without_it():
    events = design("M0").simulate(rng=1).events()
    data = crlib.CaptureData.from_events(events["animal"], np.ceil(events["time"] * 8), tau=8)
    copy = diagnostics.replicate(crlib.fit(data, "Mt"), rng=1)
    assert set(copy.events()["time"]) == set(range(1, 9))
    with pytest.warns(crlib.EstimateWarning, match="8 distinct times"):
        diagnostics.goodness_of_fit(crlib.fit(data, "M0"), 19, rng=1)


def test_failed_refits_are_counted_and_reported():
    fit = fit_quietly(crlib.CaptureData.from_counts([1] * 12 + [2]), "M0")
    with pytest.warns(crlib.EstimateWarning, match="no finite estimate"):
        test = diagnostics.goodness_of_fit(fit, 199, rng=1)
    # A refit fails when no animal is recaptured.
    exposure = fit.exposures[0]
    low, high = stats.binom.interval(0.999, 199, (exposure / np.expm1(exposure)) ** 13)
    assert low <= test.failed <= high
    assert test.samples == 199 == test.failed + len(test.simulated)


def test_a_saturated_model_is_never_rejected():
    fit = crlib.fit(design("Mt").simulate(rng=1).discretise(2), "Mt")
    test = diagnostics.goodness_of_fit(fit, 39, rng=1)
    assert test.p_value == 1


@pytest.mark.parametrize(
    ("name", "checks"),
    [
        ("house_mouse", ["frequencies", "new animals", "capture timing"]),
        ("taxicabs", ["frequencies", "new animals", "capture timing"]),
        ("cottontails", ["frequencies"]),
        ("deer_mice", ["frequencies", "new animals", "capture timing", "recapture delays"]),
    ],
)
def test_only_the_checks_that_the_data_allow_are_run(name, checks):
    fit = crlib.fit(getattr(crlib.datasets, name)(), "M0")
    first, second = (diagnostics.goodness_of_fit(fit, 19, rng=3).summary() for _ in range(2))
    assert first.index.tolist() == checks
    pd.testing.assert_frame_equal(first, second)


def test_bad_requests_are_refused():
    data = crlib.datasets.deer_mice()
    with pytest.raises(crlib.DataError, match="treats occasions as exact times"):
        diagnostics.goodness_of_fit(fit_quietly(data, "Mt", time="continuous"))
    with pytest.raises(crlib.DataError, match="at least 19"):
        diagnostics.goodness_of_fit(crlib.fit(data, "Mt"), 5)
