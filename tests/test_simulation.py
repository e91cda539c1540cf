import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import crlib
from crlib.intensity import CumulativeIntensity

# Each intensity with its integral, worked by hand.
SHAPES = {
    "constant": (2, lambda u: 2 * u),
    "falling": (lambda u: 1 / (u + 0.5), lambda u: np.log(1 + 2 * u)),
    "scalar only": (lambda u: 1 + math.sin(7 * u), lambda u: u + (1 - np.cos(7 * u)) / 7),
    "pole": (lambda u: u**-0.5, lambda u: 2 * np.sqrt(u)),
    "traps closed": (lambda u: 3 if u < 0.3001 else 0, lambda u: 3 * np.minimum(u, 0.3001)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_cumulative_intensity_and_its_inverse(shape):
    intensity, integral = SHAPES[shape]
    cumulative, times = CumulativeIntensity(intensity, 1), np.linspace(0, 1, 777)
    assert cumulative(times) == approx(integral(times), abs=1e-7)
    assert integral(cumulative.inverse(integral(times))) == approx(integral(times), abs=1e-7)


@pytest.mark.parametrize("shape", SHAPES)
def test_first_captures_and_recaptures_follow_the_model(shape):
    (intensity, integral), size, phi = SHAPES[shape], 20_000, 1.7
    data = crlib.simulate(size, intensity, tau=1, phi=phi, rng=1)
    total, first = integral(1), integral(data.first_times)
    assert stats.binomtest(data.n_animals, size, 1 - np.exp(-total)).pvalue > 0.001
    assert stats.kstest(first, stats.truncexpon(total).cdf).pvalue > 0.001
    expected = phi * (total - first).sum()
    assert abs(data.n_recaptures - expected) < 3.3 * np.sqrt(expected)
    again = data.events().query("not first")
    start = pd.Series(first, index=data.animals)[again["animal"]].to_numpy()
    position = (integral(again["time"].to_numpy()) - start) / (total - start)
    assert stats.kstest(position, "uniform").pvalue > 0.001


def test_covariates_and_phi_stay_with_their_animals():
    male = np.arange(20_000) % 2 == 0
    covariates = pd.DataFrame({"sex": np.where(male, "male", "female")})
    options = {"covariates": covariates, "coefficients": {"sex[male]": 1}, "phi": 1.0 * male}
    data = crlib.simulate(20_000, 0.5, tau=1, rng=1, **options)
    seen = data.covariates["sex"].value_counts()
    assert stats.binomtest(seen["male"], 10_000, 1 - np.exp(-0.5 * np.e)).pvalue > 0.001
    assert stats.binomtest(seen["female"], 10_000, 1 - np.exp(-0.5)).pvalue > 0.001
    assert data.counts[data.covariates["sex"] == "female"].max() == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"population": 2.5}, "whole number"),
        ({"population": 10**12}, "above the limit"),
        ({"intensity": np.cos}, "not negative"),
        ({"intensity": lambda u: 1 / u}, "pole"),
        ({"intensity": lambda u: 0}, "zero throughout"),
        ({"intensity": 1e9}, "Shrink it"),
        ({"tau": 0}, "tau must be"),
        ({"phi": -1}, "phi must not be negative"),
        ({"coefficients": [1]}, "no covariates"),
        ({"covariates": {"x": [1, 2]}}, "each of the 3 animals"),
        ({"covariates": {"x": [1, 2, 3]}, "coefficients": {"y": 1}}, "coded as x"),
    ],
)
def test_bad_designs_name_the_cause(options, message):
    with pytest.raises(crlib.DataError, match=message):
        crlib.simulate(**{"population": 3, "intensity": 1, "tau": 3, "rng": 1, **options})


@pytest.mark.parametrize(
    ("hidden", "unseen"),
    [
        ("gamma", (1 + 2 * 0.6**2) ** -(0.6**-2)),
        (
            "lognormal",
            stats.lognorm(np.log(1.36) ** 0.5, scale=1.36**-0.5).expect(lambda u: np.exp(-2 * u)),
        ),
        ("two-class", (np.exp(-0.8) + np.exp(-3.2)) / 2),
    ],
)
def test_hidden_factors_have_their_mean_spread_and_shape(hidden, unseen):
    size = 200_000
    data = crlib.simulate(size, 2.0, tau=1, hidden=hidden, cv=0.6, rng=1)
    assert data.n_captures / size == pytest.approx(2, rel=0.01)
    assert data.counts @ (data.counts - 1) / size == pytest.approx(4 * 1.36, rel=0.02)
    assert 1 - data.n_animals / size == pytest.approx(unseen, abs=0.003)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cv": 0.5}, "cv needs hidden"),
        ({"hidden": "gamma"}, "cv, the spread"),
        ({"hidden": "beta", "cv": 0.5}, "hidden must be one of"),
        ({"hidden": "two-class", "cv": 1.0}, "below 1"),
        ({"hidden": lambda rng, size: -np.ones(size)}, "hidden must not be negative"),
    ],
)
def test_impossible_hidden_factors_are_refused(options, message):
    with pytest.raises(crlib.DataError, match=message):
        crlib.simulate(50, 1.0, tau=1, **options)
