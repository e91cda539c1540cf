"""The bootstrap interval leaves out the share of the estimates that its level says."""

import numpy as np
import pytest

import crlib


@pytest.fixture(scope="module")
def bootstrap():
    return crlib.fit(crlib.simulate(400, 1.0, tau=1, phi=1.5, rng=1), "Mb").bootstrap(200, rng=1)


@pytest.mark.parametrize(("level", "in_each_tail"), [((), 5), ((0.9,), 10), ((0.5,), 50)])
def test_each_tail_holds_its_share_of_200_estimates(bootstrap, level, in_each_tail):
    assert len(np.unique(bootstrap.estimates)) == 200
    lower, upper = bootstrap.interval(*level)
    assert (bootstrap.estimates < lower).sum() == in_each_tail
    assert (bootstrap.estimates > upper).sum() == in_each_tail
