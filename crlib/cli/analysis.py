"""Carry out a request: read the file, fit the models, and gather what is to be printed."""

import warnings
from argparse import Namespace
from dataclasses import dataclass

import pandas as pd

from crlib.data import CaptureData
from crlib.errors import DataError, DataWarning, EstimateWarning, NoEstimateError
from crlib.inference.bootstrap import Bootstrap
from crlib.inference.comparison import Outcome, fit_each, supported_models, tabulate
from crlib.inference.fitting import choose_time
from crlib.inference.result import Fit
from crlib.models import Model
from crlib.readers import read
from crlib.readers.messages import counted
from crlib.readers.options import Options


@dataclass(frozen=True)
class Result:
    """One model's fit, or the reason why it has none. `animals` is how many it was fitted to."""

    model: str
    animals: int
    fit: Fit | None = None
    problem: str | None = None
    aic: float | None = None
    bootstrap: Bootstrap | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Report:
    """Everything to be printed. `omission` explains why some results have fewer animals."""

    data: CaptureData
    data_warnings: list[str]
    time: str
    level: float
    results: list[Result]
    omission: str | None


def analyse(request: Namespace) -> Report:
    """Fit each model asked for. Those with h use the animals whose covariates are all known."""
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", DataWarning)
        flags = {name: value for name, value in vars(request).items() if name in vars(Options())}
        data = read(request.file, **flags)
        data = data.drop_missing() if request.drop_missing else data
    if request.time == "discrete" and data.kind != "occasions":
        advice = " If the times number occasions, give --layout occasions." * (data.kind == "times")
        raise DataError(f"--time discrete needs occasions, and these data are {data.kind}.{advice}")
    models = list(dict.fromkeys(request.model or supported_models(data)))
    lacking = int(data.covariates.isna().any(axis=1).sum())
    apart = [model for model in models if lacking and Model(model).heterogeneity]
    results = _fit(data, [model for model in models if model not in apart], request)
    omission = None
    if apart and lacking == data.n_animals:
        problem = "Every animal lacks at least one covariate. Choose fewer with --covariates."
        results += [Result(model, data.n_animals, problem=problem) for model in apart]
    elif apart:
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            results += _fit(data.drop_missing(), apart, request)
        omission = (
            f"Fitted to the {data.n_animals - lacking:,} complete cases only, leaving out "
            f"{counted(lacking, 'animal')} with a missing covariate. The estimate does not count "
            "those left out, and AIC cannot be compared with that of a model fitted to all "
            f"{data.n_animals:,}. With --drop-missing every model uses the same animals."
        )
    results.sort(key=lambda result: models.index(result.model))
    texts = [str(warning.message) for warning in raised if warning.category is DataWarning]
    return Report(data, texts, choose_time(data, request.time), request.level, results, omission)


def _fit(data: CaptureData, models: list[str], request: Namespace) -> list[Result]:
    if not models:
        return []
    outcomes = fit_each(data, models, time=request.time, method=request.method)
    aic = tabulate(outcomes)["aic"]
    return [
        _result(model, data, outcome, None if pd.isna(aic[model]) else float(aic[model]), request)
        for model, outcome in outcomes.items()
    ]


def _result(
    model: str, data: CaptureData, outcome: Outcome, aic: float | None, request: Namespace
) -> Result:
    if not isinstance(outcome, Fit):
        return Result(model, data.n_animals, problem=str(outcome))
    bootstrap, doubts = None, outcome.warnings
    if request.bootstrap:
        try:
            with warnings.catch_warnings(action="ignore", category=EstimateWarning):
                bootstrap = outcome.bootstrap(request.bootstrap, rng=request.seed, progress=True)
            doubts += bootstrap.warnings
        except NoEstimateError as error:
            doubts += (f"{error} Only the large-sample standard error and interval are given.",)
    return Result(model, data.n_animals, outcome, None, aic, bootstrap, doubts)
