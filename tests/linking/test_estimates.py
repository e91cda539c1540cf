"""Estimates for many studies at once are those of crlib.fit, one study at a time."""

import numpy as np
import pytest

import crlib
from crlib import linking
from crlib.inference.fitting import fit_quietly


def one_by_one(data, model):
    method = "full" if model == "Mtb" and data.kind == "times" else "conditional"
    try:
        size = fit_quietly(data, model, method=method).population
    except crlib.NoEstimateError:
        return np.inf
    return size if size <= 10 * data.n_animals else np.inf


@pytest.mark.parametrize("model", ["Mt", "Mb", "Mtb"])
@pytest.mark.parametrize("occasions", [None, 5])
def test_estimates_and_failures_match_single_fits(model, occasions):
    studies = [
        crlib.simulate(size, total, tau=1, phi=phi, rng=seed)
        for size, total, phi in [(25, 0.8, 1.5), (30, 2, 0), (400, 1.5, 1.5)]
        for seed in range(12)
    ]
    if occasions:
        studies = [data.discretise(occasions) for data in studies]
    expected = np.array([one_by_one(data, model) for data in studies])
    assert 0 < np.isinf(expected).sum() < 24
    assert linking.estimate_each(studies, model) == pytest.approx(expected, rel=1e-3)


def test_studies_that_cannot_be_pooled_are_refused():
    timed = crlib.simulate(50, 2, tau=1, rng=1)
    for studies, model, cause in [
        ([], "Mt", "one study or more"),
        ([timed, timed.discretise(3)], "Mt", "same kind"),
        ([timed.discretise(4), timed.discretise(3)], "Mt", "same length"),
        ([timed.as_counts()], "Mt", "counts"),
        ([timed.discretise(2)], "Mtb", "at least 3"),
        ([timed.with_removed(timed.animals[:1])], "Mt", "removed"),
        ([timed], "Mh", "not for 'Mh'"),
    ]:
        with pytest.raises(crlib.DataError, match=cause):
            linking.estimate_each(studies, model)
