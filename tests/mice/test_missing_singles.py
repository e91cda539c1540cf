"""The chapter's evidence that mice caught once may have been left out of the records."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit

import crlib

HISTORIES = np.array(list(product([0, 1], repeat=10)))
COUNTS = HISTORIES.sum(axis=1)
GROUPS = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])  # male, adult
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(9)


def chances_of_being_recorded(parameters):
    """By group and history. The parameters: occasions, sex, age, hidden s.d., singles kept."""
    occasions, beta, spread, kept = np.split(parameters, [10, 12, 13])
    rates = np.exp((GROUPS @ beta)[:, None, None] + spread * NODES[:, None] + occasions)
    logs = np.log(-np.expm1(-rates)) @ HISTORIES.T - rates @ (1 - HISTORIES).T
    recorded = np.select([COUNTS == 0, COUNTS == 1], [0, expit(kept[0])], 1)
    return WEIGHTS @ np.exp(logs) / WEIGHTS.sum() * recorded


@pytest.fixture(scope="module")
def data(records):
    traits = records.assign(male=records["sex"] == "m", adult=records["age"] == "a")
    return crlib.CaptureData.from_histories(
        records.filter(regex=r"^y\d"), covariates=traits[["male", "adult"]].astype(int)
    )


def test_a_model_that_loses_singles_fits_and_finds_far_more_mice(data):
    group = (data.covariates @ [2, 1]).to_numpy(int)
    history = data.histories().to_numpy() @ 2 ** np.arange(9, -1, -1)

    def log_likelihood(parameters):
        chances = chances_of_being_recorded(parameters)
        return np.log(chances[group, history] / chances.sum(axis=1)[group]).sum()

    mth = crlib.fit(data, "Mth")
    shares = np.diff(mth.cumulative_intensity())
    at_mth = np.r_[mth.intercept + np.log(shares / shares.sum()), mth.coefficients]
    assert log_likelihood(np.r_[at_mth, 0, 40]) == pytest.approx(mth.log_likelihood)

    best = minimize(lambda parameters: -log_likelihood(parameters), np.r_[at_mth, 0.4, -2])
    chances = chances_of_being_recorded(best.x)
    sizes = np.bincount(group) / chances.sum(axis=1)
    assert round(-best.fun - mth.log_likelihood) == 24
    assert np.bincount(COUNTS, sizes @ chances)[1:5].round().tolist() == [2, 60, 44, 29]
    assert sizes.sum() == pytest.approx(283, abs=0.6)
    assert (best.x[10:12] / mth.coefficients > 1).all()


def test_mth_expects_eight_of_the_late_mice_to_come_back(data):
    mth, first = crlib.fit(data, "Mth"), data.first_times
    clock = mth.cumulative_intensity()
    still_to_come = mth.exposures * (1 - clock[first].to_numpy() / clock.iloc[-1])
    assert round(-np.expm1(-still_to_come)[first >= 7].sum()) == 8
