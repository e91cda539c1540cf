"""What `compare` warns of."""

import pytest

import crlib


def test_occasions_treated_as_times_are_named_in_the_warning():
    data = crlib.simulate(100, 1.0, tau=2, rng=1).discretise(5)
    with pytest.warns(crlib.EstimateWarning, match="treated as exact capture times"):
        crlib.compare(data, time="continuous")
