"""Simulation studies: how an estimator behaves over many studies of one known population."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

from crlib.arrays import Seed
from crlib.data import CaptureData
from crlib.data.covariates import UninformativeCovariateError
from crlib.data.validation import whole_number
from crlib.errors import DataError, EstimateWarning, NoEstimateError
from crlib.inference.fitting import fit_quietly
from crlib.models import Model

_CAPTURES_HELD = 50_000


class Estimate(NamedTuple):
    """What a study keeps of one fit."""

    population: float
    se: float
    lower: float
    upper: float
    phi: float | None = None
    bootstrap_failed: int = 0


class Simulator(Protocol):
    """Anything that draws studies of a population of known size, such as a `Design`."""

    @property
    def population(self) -> int:
        """The true size."""

    def simulate(self, *, rng: Seed = None) -> CaptureData:
        """Draw one study."""


@dataclass(frozen=True)
class Estimator:
    """One way of analysing each simulated study.

    Parameters
    ----------
    model, covariates, time, method, time_covariates
        As for `fit`.
    occasions
        Cut the study into this many occasions first.
    bootstrap
        Take the standard error and a percentile interval from this many bootstrap samples.
    ceiling
        Count an estimate above this multiple of the animals seen as a failure.
    level
        The confidence level.
    """

    model: str
    covariates: Sequence[str] | None = None
    time: str | None = None
    method: str | None = None
    occasions: int | None = None
    bootstrap: int = 0
    ceiling: float | None = None
    level: float = 0.95
    time_covariates: Sequence[str] | None = None

    def __call__(self, data: CaptureData, rng: np.random.Generator) -> Estimate:
        """Return the `Estimate` from one study, or raise `NoEstimateError`."""
        if self.occasions is not None:
            data = data.discretise(self.occasions)
        fit = fit_quietly(
            data,
            self.model,
            covariates=self.covariates,
            time=self.time,
            method=self.method,
            time_covariates=self.time_covariates,
        )
        if self.ceiling is not None and fit.population > self.ceiling * data.n_animals:
            raise NoEstimateError(f"The estimate is above {self.ceiling:g} times the animals seen.")
        if not self.bootstrap:
            return Estimate(fit.population, fit.se, *fit.interval(self.level), fit.phi)
        with warnings.catch_warnings(action="ignore", category=EstimateWarning):
            spread = fit.bootstrap(self.bootstrap, rng=rng)  # Its failures are kept below.
        lower, upper = spread.interval(self.level)
        return Estimate(fit.population, spread.se, lower, upper, fit.phi, spread.failed)


Analysis = Callable[[CaptureData, np.random.Generator], Estimate]


@dataclass(frozen=True, eq=False)
class Study:
    """The outcome of `study`.

    Attributes
    ----------
    trials
        One row per trial and estimator: ``trial``, ``estimator``, ``animals``, ``captures``, the
        fields of `Estimate`, and ``problem``. A failed fit has a problem and no estimate.
    truth
        The true population size.
    """

    trials: pd.DataFrame
    truth: int

    def summary(self) -> pd.DataFrame:
        """Return a row per estimator: its failures, then statistics of the fits that succeeded.

        ``coverage`` is the percentage of intervals that hold the true size.
        """
        trials = self.trials
        fitted = trials["problem"].isna()
        covered = (trials["lower"] <= self.truth) & (self.truth <= trials["upper"])
        groups = trials.assign(
            failed=~fitted,
            squared_error=(trials["population"] - self.truth) ** 2,
            coverage=(100.0 * covered).where(fitted),
        ).groupby("estimator", sort=False)
        statistics = {
            "mean": groups["population"].mean(),
            "median": groups["population"].median(),
            "sd": groups["population"].std(),
            "mean_se": groups["se"].mean(),
            "rmse": groups["squared_error"].mean() ** 0.5,
            "coverage": groups["coverage"].mean(),
        }
        counts = pd.DataFrame({"trials": groups.size(), "failed": groups["failed"].sum()})
        table = pd.DataFrame(statistics)
        return counts.join(table.astype("Float64") if table.isna().any(axis=None) else table)


def study(
    design: Simulator,
    estimators: Sequence[str | Estimator] | Mapping[str, str | Analysis],
    *,
    trials: int,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool = True,
    block_size: int = 25,
) -> Study:
    """Simulate a design many times, and apply each estimator to every simulated study.

    Each trial has a random stream of its own, so the numbers do not depend on `n_jobs` or
    `block_size`, and a longer study begins with the trials of a shorter one.

    Parameters
    ----------
    design
        A `Design`.
    estimators
        Model names or `Estimator` objects. To label them yourself pass a dict, whose values may
        also be functions ``(data, rng)`` that return an `Estimate` or raise `NoEstimateError`.
    trials
        How many studies to simulate.
    n_jobs
        The number of joblib workers; −1 uses every core. For a Dask cluster, make the call inside
        ``with joblib.parallel_config(backend="dask"):``.
    progress
        Whether to show a progress bar.
    block_size
        Trials per task. A worker holds one large simulated study at a time, or a few small ones,
        and returns only estimates.

    Returns
    -------
    Study
        With every fit in ``trials``, and a ``summary()`` of each estimator.
    """
    analyses = _label(estimators)
    trials, block_size = whole_number(trials, "trials"), whole_number(block_size, "block_size")
    entropy = np.random.default_rng(rng).integers(2**63, size=2).tolist()
    blocks = [range(i, min(i + block_size, trials)) for i in range(0, trials, block_size)]
    results = Parallel(n_jobs=n_jobs, return_as="generator")(
        delayed(_run_block)(design, analyses, entropy, block) for block in blocks
    )
    rows = []
    with tqdm(total=trials, unit="trial", disable=not progress) as bar:
        for block, block_rows in zip(blocks, results, strict=True):
            rows += block_rows
            bar.update(len(block))
    columns = ["trial", "estimator", "animals", "captures", *Estimate._fields, "problem"]
    frame = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(Estimate._fields, float))
    return Study(frame, design.population)


def _label(
    estimators: Sequence[str | Estimator] | Mapping[str, str | Analysis],
) -> dict[str, Analysis]:
    if not isinstance(estimators, Mapping):
        listed = [estimators] if isinstance(estimators, str | Estimator) else estimators
        estimators = {Model.named(x if isinstance(x, str) else x.model).name: x for x in listed}
        if len(estimators) < len(listed):
            raise DataError("Two estimators use the same model. Pass a dict that labels each.")
    if not estimators:
        raise DataError("A study needs at least one estimator.")
    return {label: Estimator(x) if isinstance(x, str) else x for label, x in estimators.items()}


def _run_block(
    design: Simulator, analyses: dict[str, Analysis], entropy: list[int], block: range
) -> list[tuple[Any, ...]]:
    """Give each estimator several trials in a row, which suits the processor's caches."""
    outcomes: dict[tuple[int, str], tuple[Any, ...]] = {}
    held: list[tuple[int, CaptureData, np.random.Generator]] = []
    captures = 0
    for trial in block:
        generator = np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(trial,)))
        try:
            held.append((trial, design.simulate(rng=generator), generator))
            captures += held[-1][1].n_captures
        except NoEstimateError as error:
            outcomes |= {(trial, label): (0, 0, *_failure(error)) for label in analyses}
        if captures >= _CAPTURES_HELD or trial == block[-1]:
            outcomes |= {
                (number, label): _outcome(analyse, data, stream)
                for label, analyse in analyses.items()
                for number, data, stream in held
            }
            held, captures = [], 0
    return [(trial, label, *outcomes[trial, label]) for trial in block for label in analyses]


def _outcome(analyse: Analysis, data: CaptureData, rng: np.random.Generator) -> tuple[Any, ...]:
    try:
        found = (*Estimate(*analyse(data, rng)), None)
    except (NoEstimateError, UninformativeCovariateError) as error:
        found = _failure(error)
    return data.n_animals, data.n_captures, *found


def _failure(error: Exception) -> tuple[Any, ...]:
    return *(None for _ in Estimate._fields), str(error)
