"""A simulated p-value counts the real study among the studies, so it is never 0."""

from pytest import approx

import crlib
from crlib.diagnostics import goodness_of_fit


def test_each_p_value_is_the_rank_of_the_real_study():
    # The rate falls steeply, so M0 fails the check on timing and not the one on frequencies.
    data = crlib.simulate(150, lambda u: 1 / (u + 0.1), tau=1, rng=1)
    result = goodness_of_fit(crlib.fit(data, "M0"), 19, rng=1)
    assert result.p_values["capture timing"] == approx(1 / 20)
    assert result.p_values["frequencies"] > 1 / 20
    for check, real in result.observed.items():
        studies = [real, *result.simulated[check]]
        assert result.p_values[check] == approx(sum(value >= real for value in studies) / 20)
