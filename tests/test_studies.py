import weakref

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from pytest import approx

import crlib

DESIGN = crlib.Design(60, lambda u: 1 + u, tau=1, phi=1.5)
ESTIMATORS = {"plain": "Mtb", "resampled": crlib.Estimator("Mt", occasions=4, bootstrap=5)}


def run(trials=12, **options):
    return crlib.study(DESIGN, ESTIMATORS, trials=trials, rng=1, progress=False, **options).trials


def test_numbers_do_not_depend_on_workers_blocks_or_length():
    pd.testing.assert_frame_equal(run(), run(n_jobs=2, block_size=5), check_exact=True)
    assert run(5)["population"].equals(run()["population"].head(10))
    assert run()["captures"].nunique() > 6


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_numbers():
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        on_cluster = run(block_size=3)
        tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(tasks.values()) > 0
    pd.testing.assert_frame_equal(on_cluster, run(), check_exact=True)


def test_summary_counts_failures_and_describes_the_rest(capsys):
    study = crlib.study(crlib.Design(8, 0.4, tau=1), ["Mt"], trials=100, rng=1)
    assert "100/100" in capsys.readouterr().err
    trials, row = study.trials, study.summary().loc["Mt"]
    hopeless = (trials["animals"] == trials["captures"]) | (trials["animals"] == 1)
    assert (trials["animals"] == 0).any()
    assert (row["trials"], row["failed"]) == (100, hopeless.sum())
    kept = trials[~hopeless]
    assert row["rmse"] == approx(np.sqrt(np.mean((kept["population"] - 8) ** 2)))
    assert row["coverage"] == approx(100 * np.mean((kept["lower"] <= 8) & (kept["upper"] >= 8)))


def test_a_ceiling_turns_large_estimates_into_failures():
    estimators = {"all": "Mtb", "capped": crlib.Estimator("Mtb", ceiling=1.3)}
    trials = crlib.study(DESIGN, estimators, trials=30, rng=1, progress=False).trials
    ratio = (trials["population"] / trials["animals"]).groupby(trials["estimator"]).max()
    assert ratio["capped"] <= 1.3 < ratio["all"]


@pytest.mark.parametrize(
    ("estimators", "message"), [(["Mt", "mt"], "same model"), ([], "at least"), (["Mh"], "none")]
)
def test_mistakes_are_errors_not_failed_trials(estimators, message):
    with pytest.raises(crlib.DataError, match=message):
        crlib.study(DESIGN, estimators, trials=2, progress=False)


def test_a_worker_does_not_pile_up_large_studies():
    drawn, alive = [], []

    class Watched(crlib.Design):
        def simulate(self, *, rng=None):
            drawn.append(weakref.ref(data := super().simulate(rng=rng)))
            alive.append(sum(each() is not None for each in drawn))
            return data

    found = crlib.study(Watched(40_000, 2.0, tau=1), ["Mt"], trials=4, rng=1, progress=False)
    assert alive == [1] * 4
    assert found.trials["trial"].tolist() == [0, 1, 2, 3]
