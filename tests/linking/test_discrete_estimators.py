"""The discrete-time estimators: Lin and Chao's equations, bias, spread and interval coverage."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, root
from scipy.stats import binomtest, norm

import crlib
from crlib import linking

POPULATION, TAU, OCCASIONS, TRIALS = 1500, 2, 5, 800


def wave(u):
    return 1 + 0.5 * np.sin(np.pi * u)


@pytest.fixture(
    scope="module",
    params=[
        ("Mt", wave, 1),
        ("Mb", 1, 0.5),
        ("Mtb", wave, 0.75),
        ("Mtb", 1, 1),
        ("Mtb", wave, 1.5),
    ],
    ids=lambda case: f"{case[0]}-phi-{case[2]}",
)
def simulated(request):
    """The simulated fits, and the standard error that the formula predicts for them."""
    model, intensity, phi = request.param
    design = crlib.Design(POPULATION, intensity, TAU, phi=phi)
    estimator = crlib.Estimator(model, occasions=OCCASIONS)
    trials = crlib.study(design, [estimator], trials=TRIALS, rng=4, progress=False).trials
    assert trials["problem"].isna().all()
    plan = {"population": POPULATION, "tau": TAU, "occasions": OCCASIONS, "phi": phi}
    return trials, linking.standard_error(model, intensity, **plan)


@pytest.mark.slow
def test_bias_is_small_beside_the_standard_error(simulated):
    trials, predicted = simulated
    # A quarter of a standard error costs a 95% interval less than one point of coverage.
    assert abs(trials["population"].mean() - POPULATION) < 0.25 * predicted


@pytest.mark.slow
def test_spread_and_reported_errors_match_the_formula(simulated):
    trials, predicted = simulated
    # Mtb keeps a long upper tail at this size, which lifts the s.d. some 7% above its limit.
    # Half the central 68% range has the same limit, and a relative error near 1/√trials.
    low, high = trials["population"].quantile(norm.cdf([-1, 1]))
    assert (high - low) / 2 == pytest.approx(predicted, rel=3.3 / np.sqrt(TRIALS))
    assert trials["se"].median() == pytest.approx(predicted, rel=0.05)


@pytest.mark.slow
def test_intervals_cover_the_truth_95_times_in_100(simulated):
    trials, _ = simulated
    covered = (trials["lower"] <= POPULATION) & (trials["upper"] >= POPULATION)
    assert binomtest(int(covered.sum()), TRIALS, 0.95).pvalue > 0.001


@pytest.fixture(scope="module")
def timed():
    return crlib.simulate(400, wave, tau=TAU, phi=1.5, rng=5)


def test_fits_solve_the_equations_of_lin_and_chao(timed):
    cut = timed.discretise(OCCASIONS)
    tallies = cut.tallies()
    caught, new, again, marked = (
        tallies[name].to_numpy() for name in ("captures", "first_captures", "recaptures", "marked")
    )
    seen, tries = new.sum(), np.arange(1, OCCASIONS + 1) @ new

    def solve(chance_missed):
        return brentq(lambda size: 1 - seen / size - chance_missed(size), seen, 100 * seen)

    def mtb_equations(logs):
        size, phi, h = seen + np.exp(logs[0]), np.exp(logs[1]), np.exp(logs[2:])
        marked_gap = again / -np.expm1(-phi * h) - marked
        gap = new / -np.expm1(-h) - (size - marked) + phi * marked_gap
        return [np.log(size / (size - seen)) - h.sum(), h @ marked_gap, *gap]

    mt = solve(lambda size: np.prod(1 - caught / size))
    mb = solve(lambda size: (1 - seen / (OCCASIONS * (size - seen) + tries)) ** OCCASIONS)
    unseen, phi = np.exp(root(mtb_equations, np.log([mt - seen, 1, *caught / mt])).x[:2])
    assert crlib.fit(cut, "Mt").population == pytest.approx(mt)
    assert crlib.fit(cut, "Mb").population == pytest.approx(mb)
    fit = crlib.fit(cut, "Mtb")
    assert (fit.population, fit.phi) == pytest.approx((seen + unseen, phi))


@pytest.mark.parametrize("model", ["Mt", "Mb", "Mtb"])
def test_many_occasions_approach_exact_times(timed, model):
    exact, cut = crlib.fit(timed, model), crlib.fit(timed.discretise(300), model)
    assert cut.population == pytest.approx(exact.population, abs=0.25 * exact.se)


@pytest.mark.parametrize(
    ("load", "expected"), [(crlib.datasets.house_mouse, 173.73), (crlib.datasets.taxicabs, 369.07)]
)
def test_equation_3_3_on_the_bundled_data(load, expected):
    assert crlib.fit(load(), "Mt").population == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(("name", "expected"), [("cottontail", 95.97), ("snowshoe_hare", 75.07)])
def test_equation_3_3_on_reference_data(reference_dir, name, expected):
    data = crlib.CaptureData.from_histories(pd.read_csv(reference_dir / "data" / f"{name}.csv"))
    assert crlib.fit(data, "Mt").population == pytest.approx(expected, abs=0.005)
