"""Levels and reasons, which the tests of the statistics themselves do not read."""

import numpy as np
import pandas as pd
from pytest import approx
from scipy import stats

import crlib
from crlib import diagnostics


def test_the_interval_for_chaos_bound_has_the_level_asked_for():
    data = crlib.CaptureData.from_counts([1] * 60 + [2] * 25 + [3] * 15)
    bound = diagnostics.chao_lower_bound(data)
    missed = bound.population - 100
    expected = stats.lognorm(np.sqrt(np.log1p((bound.se / missed) ** 2)), loc=100, scale=missed)
    assert bound.interval(0.5) == approx(expected.interval(0.5))


def test_a_strong_covariate_is_kept_when_time_is():
    traits = pd.DataFrame({"bold": np.arange(300) % 2})
    data = crlib.simulate(
        300, lambda u: 0.3 / (u + 0.05), tau=1, covariates=traits, coefficients=[1.5], rng=1
    )
    suggestion = diagnostics.suggest_model(data, samples=19, rng=1)
    assert suggestion.fit.model in ("Mth", "Mtbh")
    assert "did not support a constant intensity" in suggestion.reasons[0]
    assert "covariates lowered the AIC" in suggestion.reasons[1]
