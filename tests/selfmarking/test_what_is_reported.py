"""The levels, labels and options that reach a reader of self-marking results."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from crlib import selfmarking
from crlib.selfmarking import Rates, Visits


@pytest.fixture(scope="module")
def fit():
    return selfmarking.fit(Visits([10, 20, 30], [300, 110, 42], [60, 95, 90]))


def test_the_interval_for_a_rate_has_the_level_asked_for(fit):
    rate, se, *ends = fit.rate_intervals(0.5).iloc[0]
    spread = np.sqrt(np.log1p((se / rate) ** 2))
    assert ends == approx(stats.lognorm(spread, scale=rate).interval(0.5))


def test_fitted_counts_can_be_taken_from_the_observed_ones(fit):
    residuals = fit.visits.to_frame() - fit.expected()
    assert list(residuals.columns) == ["captured", "recaptured"]
    assert residuals.to_numpy().sum() == approx(0, abs=1e-6)


def test_states_are_found_by_their_time():
    history = selfmarking.simulate(50, Rates(0.1, 0.1, 0.1), duration=20, rng=1)
    states = history.states([20, 0])
    assert states.loc[0, "F"] == 50
    assert states.loc[20, ["C", "R"]].sum() == history.visits([20]).seen


def test_the_bias_under_turnover_follows_the_flows():
    rate, turnover = 0.05, 0.03

    def flows(_, shares):
        free, marked = shares[:2]
        arrivals = turnover * (1 - free)
        leaving = (rate + turnover) * marked
        return [arrivals - 2 * rate * free, rate * free - leaving, rate * free, rate * marked]

    _, _, c, r = integrate.solve_ivp(flows, (0, 20), [1, 0, 0, 0], rtol=1e-9, atol=1e-12).y[:, -1]
    ratio = selfmarking.limiting_ratio(Rates(rate, rate, rate), 20, turnover=turnover)
    assert ratio == approx((c + r) ** 2 / (2 * r))
