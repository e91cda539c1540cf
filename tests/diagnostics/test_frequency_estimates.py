"""The jackknife and sample coverage, against secr 5.4.1, SpadeR 0.1.1 and SPECIES 1.2.0."""

import itertools

import numpy as np
import pandas as pd
import pytest

import crlib
from crlib.diagnostics import chao_lower_bound, jackknife, sample_coverage

CABS, RABBITS = crlib.datasets.taxicabs(), crlib.datasets.cottontails()
ESTIMATORS = [chao_lower_bound, jackknife, sample_coverage]


def counts(*frequencies):
    return crlib.CaptureData.from_counts(np.repeat(np.arange(len(frequencies)) + 1, frequencies))


HARES = counts(25, 22, 13, 5, 1, 2)


@pytest.mark.parametrize(
    ("data", "sizes", "errors", "chosen"),
    [
        (CABS, [410.8, 466.8, 495.043, 516.901], [15.583, 25.202, 36.424, 49.98], 3),
        (RABBITS, [119, 146, 165, 178, 181], [9.274, 16.062, 25.06, 38.73, 61.074], 2),
        (HARES, [93, 96, 90, 83, 79], [7.071, 12.247, 21.401, 37.683, 65.284], 1),
    ],
)
def test_each_order_of_the_jackknife_and_the_choice(data, sizes, errors, chosen):
    found = [jackknife(data, order) for order in range(1, len(sizes) + 1)]
    assert [each.population for each in found] == pytest.approx(sizes, abs=1e-3)
    assert [each.se for each in found] == pytest.approx(errors, abs=1e-3)
    assert jackknife(data).order == chosen
    assert f"order {chosen}" in jackknife(data).rule


def test_the_second_order_is_what_leaving_out_occasions_gives():
    data = crlib.datasets.deer_mice()
    caught, t = data.histories().to_numpy(), 6
    seen = [
        np.mean([caught[:, kept].any(axis=1).sum() for kept in itertools.combinations(range(t), k)])
        for k in (t, t - 1, t - 2)
    ]
    extrapolated = np.polyfit(1 / np.array([t, t - 1, t - 2]), seen, 2)[-1]
    assert jackknife(data, 2).population == pytest.approx(extrapolated)
    assert (round(extrapolated, 1), round(jackknife(data, 2).se, 2)) == (48.3, 5.68)  # CARE-2


@pytest.mark.parametrize(
    ("data", "size", "se", "cv"),
    [
        (CABS.as_counts(), 395.251, 18.511, 0),
        (RABBITS, 132.627, 20.257, 0.619),
        (HARES, 83.104, 6.962, 0.176),
    ],
)
def test_sample_coverage_in_continuous_time(data, size, se, cv):
    found = sample_coverage(data)
    assert (found.population, found.se, found.cv) == pytest.approx((size, se, cv), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "size", "se", "order", "jackknifed"),
    [
        ("taxicabs", 416.423, 25.89, 3, 495.043),
        ("cottontail", 138.891, 22.05, 3, 158.482),
        ("snowshoe_hare", 89.428, 8.85, 1, 88.833),
    ],
)
def test_both_on_occasions(reference_dir, name, size, se, order, jackknifed):
    data = crlib.CaptureData.from_histories(pd.read_csv(reference_dir / f"data/{name}.csv"))
    assert sample_coverage(data).population == pytest.approx(size, abs=1e-3)
    # Our error holds each occasion's share of the captures fixed. It matches secr's where the
    # shares are equal, as for the taxicabs, and is 0.4% below and 0.3% above it for the others.
    close = {"abs": 0.005} if name == "taxicabs" else {"rel": 0.005}
    assert sample_coverage(data).se == pytest.approx(se, **close)
    assert jackknife(data).order == order
    assert jackknife(data).population == pytest.approx(jackknifed, abs=1e-3)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_removed_animals_are_set_aside_and_added_back(estimator):
    # The first three rabbits were each caught once.
    with pytest.warns(crlib.EstimateWarning, match="died or were removed"):
        found = estimator(RABBITS.with_removed([1, 2, 3]))
    others = estimator(counts(40, 16, 8, 6, 0, 2, 1))
    assert found.interval() == pytest.approx(np.add(others.interval(), 3))


@pytest.mark.parametrize("estimator", [jackknife, sample_coverage])
def test_without_singletons_they_give_the_number_seen(estimator):
    with pytest.warns(crlib.EstimateWarning) as caught:
        found = estimator(counts(0, 5, 3))
    assert found.population == found.interval()[0] == 8 < found.interval()[1]
    assert any("just the number seen" in str(each.message) for each in caught)


def test_thin_data_and_bad_requests():
    with pytest.warns(crlib.EstimateWarning, match="still changing"):
        assert jackknife(counts(500, 20)).order == 5
    with pytest.warns(crlib.EstimateWarning, match="coverage is only 7%"):
        sample_coverage(counts(500, 20))
    for estimator in ESTIMATORS:
        with pytest.raises(crlib.NoEstimateError, match="no recaptures"):
            estimator(counts(30))
    with pytest.raises(crlib.DataError, match="order"):
        jackknife(crlib.CaptureData.from_histories([[1, 1], [1, 0]]), order=2)
