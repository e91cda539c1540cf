"""Time crlib beside its baselines, on one thread: python -m tests.benchmarks.speed.

Each pair is timed in alternation and the best round is kept, in seconds of processor time.
Every comparison first checks that the two sides give the same answer.
"""

import platform
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
import scipy
from scipy.optimize import root
from threadpoolctl import threadpool_limits

import crlib
from crlib.averaging import estimate_quietly
from crlib.data.covariates import Regressors
from crlib.estimators import dispatch
from crlib.inference.bootstrap import canonical_order, draw_weights

VGAM = """
suppressMessages(library(VGAM))
arguments <- commandArgs(TRUE)
animals <- read.csv(arguments[1])
repeats <- as.integer(arguments[2])
once <- function() vglm(count ~ sex + weight, pospoisson, data = animals)
fit <- once()
best <- min(replicate(5, sum(system.time(for (i in 1:repeats) once())[1:2]))) / repeats
cat(best, format(sum(1 / -expm1(-exp(predict(fit)))), digits = 12))
"""


def simulate(population: int) -> crlib.CaptureData:
    """Draw one study from the middle setting of Hwang and Chao's Table 2."""
    rng = np.random.default_rng(1)
    covariates = pd.DataFrame(
        {"sex": np.arange(population) % 2, "weight": rng.normal(20, 2, population)}
    )
    return crlib.simulate(
        population,
        lambda u: 1 / (u + 0.5),
        tau=2,
        phi=1.2,
        covariates=covariates,
        coefficients=[1, -0.02],
        rng=rng,
    )


def best_times(*tasks: Callable[[], object], rounds: int) -> list[float]:
    """Return the shortest time of each task, in seconds."""
    best = [np.inf] * len(tasks)
    for _ in range(rounds):
        for i, task in enumerate(tasks):
            start = time.process_time()
            task()
            best[i] = min(best[i], time.process_time() - start)
    return best


def bootstrap_by_root(fit: crlib.Fit, samples: int, *, pooled: bool) -> np.ndarray:
    """Bootstrap Mtbh with one warm-started `root` call per sample, on cumulative sums.

    The plain version adds up (2.8) capture by capture, as it is printed. The pooled one borrows
    crlib's shortcut of merging the captures that meet the same marked animals.
    """
    data = fit.data
    order = np.argsort(data.first_times)
    raw = data.covariates.to_numpy(float)
    z = np.column_stack([np.ones(data.n_animals), raw - raw.mean(axis=0)])[order]
    counts, animal = data.counts[order], np.argsort(order)[data.records.animal]
    marked_before = np.searchsorted(data.first_times[order], data.records.time)
    start = np.r_[np.log(fit.exposures).mean(), fit.coefficients, np.log(fit.phi)]

    def equations(theta, weights, captures):
        gamma, phi = np.exp(z @ theta[:-1]), np.exp(theta[-1])
        total = (weights * gamma / -np.expm1(-gamma)) @ z
        marked = np.cumsum((weights * gamma)[:, None] * z, axis=0)
        if not pooled:
            marked = np.vstack([np.zeros(z.shape[1]), marked])[marked_before]
        integral = (captures / (total[0] + (phi - 1) * marked[:, 0])) @ marked
        beta = (weights * counts) @ z - total + (1 - phi) * integral
        return np.append(beta, weights @ (counts - 1) - phi * integral[0])

    canonical = canonical_order(data, Regressors.of(data.covariates))
    estimates = []
    for weights in draw_weights(canonical, fit.population, samples, np.random.default_rng(2)):
        weights = weights[order]
        captures = weights[animal]
        if pooled:
            captures = np.bincount(marked_before, captures, data.n_animals + 1)[1:]
        theta = root(equations, start, args=(weights, captures)).x
        estimates.append(weights @ (1 / -np.expm1(-np.exp(z @ theta[:-1]))))
    return np.array(estimates)


def bootstrap_against_root(samples: int = 500) -> None:
    fit = crlib.fit(simulate(400), "Mtbh")
    tasks = (
        lambda: fit.bootstrap(samples, rng=2).estimates,
        lambda: bootstrap_by_root(fit, samples, pooled=False),
        lambda: bootstrap_by_root(fit, samples, pooled=True),
    )
    for baseline in tasks[1:]:
        np.testing.assert_allclose(tasks[0](), baseline(), rtol=1e-4)
    ours, plain, pooled = (seconds / samples for seconds in best_times(*tasks, rounds=9))
    report("Mtbh bootstrap per fit, N = 400", ours, plain, "root", target=15)
    report("Mtbh bootstrap per fit, N = 400", ours, pooled, "root on pooled captures")


def one_at_a_time(task: Callable[[], Any]) -> Callable[[], Any]:
    """Return the task, with the full likelihood fitted to each sample's own records."""
    return mock.patch.object(dispatch, "FullRefitter", lambda *given: given[-1])(task)


def full_against_conditional(samples: int = 500) -> None:
    data = simulate(400)
    for model in ("M0", "Mt", "Mb", "Mtb"):
        full, conditional = (crlib.fit(data, model, method=x) for x in ("full", "conditional"))
        together = partial(full.bootstrap, samples, rng=2)
        singly = one_at_a_time(together)
        np.testing.assert_allclose(together().estimates, singly().estimates, rtol=1e-5)
        baseline = partial(conditional.bootstrap, samples, rng=2)
        ours, theirs, single = best_times(together, baseline, singly, rounds=5)
        print(
            f"{model} bootstrap of {samples}, N = 400: full {ours * 1e3:.1f} ms, conditional "
            f"{theirs * 1e3:.1f} ms (ratio {ours / theirs:.2f}, target 2), "
            f"full one at a time {single * 1e3:.0f} ms"
        )


def study_with_bootstrap() -> None:
    design = crlib.Design(400, 1.0, tau=2, phi=1.2)
    estimators = [crlib.Estimator(model, bootstrap=200) for model in ("Mt", "Mb", "Mtb")]

    def run() -> object:
        return crlib.study(design, estimators, trials=10, rng=1, progress=False).trials["se"]

    singly = one_at_a_time(run)
    np.testing.assert_allclose(run(), singly(), rtol=1e-4)
    ours, theirs = best_times(run, singly, rounds=2)
    report("Study of Mt, Mb and Mtb with a bootstrap", ours, theirs, "one at a time")


def mth_against_vgam(population: int, repeats: int, target: int) -> None:
    data = simulate(population).as_counts()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "animals.csv")
        data.covariates.assign(count=data.counts).to_csv(path, index=False)
        command = ["Rscript", "-e", VGAM, str(path), str(repeats)]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    theirs, their_estimate = map(float, output.split())
    np.testing.assert_allclose(crlib.fit(data, "Mth").population, their_estimate, rtol=1e-6)
    (ours,) = best_times(lambda: [crlib.fit(data, "Mth") for _ in range(repeats)], rounds=5)
    report(f"Mth fit, N = {population:,}", ours / repeats, theirs, "VGAM", target=target)


def growth() -> None:
    for population in (45_000, 135_000, 450_000):
        data = simulate(population)
        (seconds,) = best_times(lambda data=data: crlib.fit(data, "Mtbh"), rounds=3)
        tracemalloc.start()
        crlib.fit(data, "Mtbh")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"Mtbh, {data.n_captures:>9,} captures: {seconds:.2f} s, {peak / 1e6:.0f} MB at peak")


def averaging() -> None:
    """Time the one answer beside the eight single fits that it replaces."""
    for population, rounds in ((500, 5), (450_000, 1)):
        times = simulate(population)
        for data in (times, times.discretise(8)):
            tasks = (
                lambda data=data: estimate_quietly(data),
                lambda data=data: crlib.compare(data),
            )
            ours, single = best_times(*tasks, rounds=rounds)
            study = f"{data.n_captures:>9,} captures as {data.kind}"
            print(f"estimate, {study}: {ours:.2f} s; compare {single:.2f} s")


def report(task: str, ours: float, theirs: float, baseline: str, *, target: int = 0) -> None:
    print(
        f"{task}: crlib {ours * 1e3:.3f} ms, {baseline} {theirs * 1e3:.3f} ms, "
        f"{theirs / ours:.1f} times faster" + f" (target {target})" * bool(target)
    )


def has_vgam() -> bool:
    if shutil.which("Rscript") is None:
        return False
    return subprocess.run(["Rscript", "-e", "library(VGAM)"], capture_output=True).returncode == 0


if __name__ == "__main__":
    print(f"{platform.machine()}, Python {sys.version.split()[0]}, ", end="")
    print(f"NumPy {np.__version__}, SciPy {scipy.__version__}")
    with threadpool_limits(1):
        bootstrap_against_root()
        full_against_conditional()
        study_with_bootstrap()
        if has_vgam():
            mth_against_vgam(400, repeats=20, target=10)
            mth_against_vgam(100_000, repeats=1, target=5)
        else:
            print("Mth against VGAM: skipped, because R with VGAM is not installed")
        growth()
        averaging()
