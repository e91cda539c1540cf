"""Analysis: the one answer for a data set, and each model's fit beside it."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from crlib.arrays import Seed
from crlib.averaging import ModelAverage, estimate_quietly
from crlib.averaging.scope import Scope, is_two_samples
from crlib.data import CaptureData
from crlib.data.time_terms import split_name
from crlib.diagnostics import LowerBound, chao_lower_bound
from crlib.errors import NUMERICAL_FAULTS, DataError, DataWarning, EstimateWarning, NoEstimateError
from crlib.inference.bootstrap import Bootstrap
from crlib.inference.comparison import Outcome, fit_each, supported_models, tabulate, taken_by
from crlib.inference.fitting import choose_time, fit_quietly
from crlib.inference.result import Fit
from crlib.models import Model
from crlib.readers.messages import counted, option
from crlib.readers.vocabulary import key


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of `crlib.report` that say how to fit."""

    models: Sequence[str] | None
    time: str | None
    method: str | None
    drop_missing: bool
    bootstrap: int | None
    rng: Seed
    level: float
    progress: bool
    response: bool = True
    hidden: bool = True
    ordered: bool = True
    time_covariates: Sequence[str] | None = None

    @property
    def scope(self) -> Scope:
        """What the user knows of the study."""
        return Scope(self.response, self.hidden, self.ordered)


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


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """All that a report says about one data set.

    Attributes
    ----------
    data
        What was read. Those of its notes that are warnings are also in `data_warnings`.
    answer, problem
        The result of `crlib.estimate`, or the reason why there is none.
    results
        Each model on its own. `omission` explains why some have fewer animals.
    time, level
        The time scale of those models, and the level of every interval.
    time_covariates
        Those that the models were offered. A model with t takes only products with a trait.
    models_named
        Whether the user chose the models.
    """

    data: CaptureData
    data_warnings: tuple[str, ...]
    answer: ModelAverage | None
    problem: str | None
    results: list[Result]
    omission: str | None
    time: str
    level: float
    time_covariates: tuple[str, ...] = ()
    models_named: bool = False

    @property
    def cautions(self) -> tuple[str, ...]:
        """The reasons to doubt the answer."""
        return self.answer.warnings if self.answer else ()

    @property
    def usable_answer(self) -> ModelAverage | None:
        """The answer, unless there is none or the data contradict it."""
        return self.answer if self.answer and self.answer.usable else None

    @property
    def is_contradicted(self) -> bool:
        """Whether the data contradict the models, so that no estimate from them can be used."""
        return self.answer is not None and not self.answer.usable

    @property
    def has_bouts(self) -> bool:
        """Whether the answer rests mainly on models with bouts, which no single fit can have."""
        models = self.answer.models if self.answer else None
        return models is not None and bool(models["weight"][models["bouts"]].sum() > 0.5)

    @property
    def findings(self) -> dict[str, str]:
        """What the data show, by topic."""
        return self.answer.findings_at(self.level) if self.answer else {}

    @property
    def fits(self) -> list[Fit]:
        """The fits of the models that have an estimate."""
        return [result.fit for result in self.results if result.fit]

    @property
    def shown(self) -> list[Result]:
        """The results to show a person, who would take any number in a table for an estimate."""
        return [] if self.is_contradicted and not self.models_named else self.results

    def comparable(self) -> list[tuple[bool, list[Result]]]:
        """Group the results fitted to the same animals. The flag marks the complete cases."""
        groups: dict[bool, list[Result]] = {}
        for result in self.shown:
            if not self.lacks(result):
                groups.setdefault(result.animals < self.data.n_animals, []).append(result)
        return sorted(groups.items())

    def left_out(self, fit: Fit) -> int:
        """Count the animals that a fit omits because they lack a covariate."""
        return self.data.n_animals - fit.data.n_animals - fit.removed

    def doubts(self, result: Result) -> list[str]:
        """List a model's warnings, with any omission of animals first."""
        is_partial = result.animals < self.data.n_animals
        return [*[str(self.omission)] * is_partial, *result.warnings]

    def lacks(self, result: Result) -> str | None:
        """Name what the model needs, if the study's design cannot give it."""
        model, data = Model(result.model), self.data
        if result.fit:
            return None
        if not data.n_recaptures and (model.time or not model.behaviour):
            return "recaptures"
        if model.time and model.behaviour and is_two_samples(data):
            return "at least three occasions"
        return None

    @cached_property
    def bound(self) -> LowerBound | None:
        """Chao's lower bound, if the data allow it. For two samples it would bound nothing."""
        if self.is_contradicted or is_two_samples(self.data):
            return None
        quiet = warnings.catch_warnings(action="ignore", category=EstimateWarning)
        with quiet, suppress(*NUMERICAL_FAULTS):
            return chao_lower_bound(self.data)
        return None

    @cached_property
    def leading_fit(self) -> Fit | None:
        """A single fit to hold against the data: the answer's heaviest model that has one."""
        return next(self.refitted(self.answer.models) if self.answer else iter(self.fits), None)

    @property
    def time_covariates_used(self) -> tuple[str, ...]:
        """Those of the answer, which sets aside any that it cannot use."""
        return self.answer.time_covariates if self.answer else self.time_covariates

    def refitted(self, models: pd.DataFrame) -> Iterator[Fit]:
        """Fit rows of the answer's table one at a time, passing over those with no estimate."""
        assert self.answer is not None
        parts = {name: split_name(self.data, name) for name in self.answer.time_covariates}
        for model in models.to_dict("records"):
            is_timed = model["time"] != "constant"
            names = self.answer.covariates if model["covariates"] else ()
            letters = "t" * is_timed + "b" * model["response"] + "h" * bool(names)
            chosen = Model(f"M{letters or 0}")
            with suppress(*NUMERICAL_FAULTS):
                yield fit_quietly(
                    _complete_cases(self.data, names),
                    chosen.name,
                    covariates=names,
                    hidden="gamma" if model["hidden"] else None,
                    time_covariates=taken_by(chosen, parts),
                )


#: The analysis for each value of the column `by`, or the reason why that part cannot be used.
Parts = Mapping[str, Analysis | DataError]


def analyse(data: CaptureData, data_warnings: Sequence[str], settings: Settings) -> Analysis:
    """Estimate the population, and fit each model asked for."""
    if settings.time == "discrete" and data.kind != "occasions":
        advice = f" If the times number occasions, give {option('layout', 'occasions')}."
        raise DataError(
            f"{option('time', 'discrete')} needs occasions, and these data are {data.kind}."
            + advice * (data.kind == "times")
        )
    if not settings.scope.ordered and data.kind == "times":
        raise DataError("Lists have no capture times. Give a 0/1 column for each list.")
    time = choose_time(data, settings.time)
    if settings.drop_missing:
        before, data = len(data.notes), _complete_cases(data)
        data_warnings = [*data_warnings, *data.notes[before:]]
    timed = _time_covariates(data, settings)
    results, omission = _fit_models(data, replace(settings, time_covariates=timed))
    # By default `estimate` sets aside one that it cannot use. If it is named, that is an error.
    named = None if settings.time_covariates is None else timed
    try:
        answer, problem = (
            estimate_quietly(data, time_covariates=named, **vars(settings.scope)),
            None,
        )
    except (DataError, NoEstimateError) as error:
        answer, problem = None, str(error)
    except NUMERICAL_FAULTS as error:
        answer, problem = None, f"The calculation broke down: {error}."
    found = data, tuple(data_warnings), answer, problem, results, omission, time, settings.level
    return Analysis(*found, timed, bool(settings.models))


def _time_covariates(data: CaptureData, settings: Settings) -> tuple[str, ...]:
    """Spell the names as the data do. The reader takes them in any case."""
    carried = [] if data.time_covariates is None else list(data.time_covariates.columns)
    if settings.time_covariates is None:
        return tuple(carried) if settings.scope.ordered else ()
    exact = [*carried, *(f"{trait}:{timed}" for trait in data.covariates for timed in carried)]
    loose = {frozenset(map(key, name.split(":"))): name for name in exact}
    return tuple(
        name if name in exact else loose.get(frozenset(map(key, name.split(":"))), name)
        for name in dict.fromkeys(settings.time_covariates)
    )


def _complete_cases(data: CaptureData, covariates: Sequence[str] | None = None) -> CaptureData:
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        return data.drop_missing(covariates)


def _fit_models(data: CaptureData, settings: Settings) -> tuple[list[Result], str | None]:
    """Fit the models with h to the animals whose covariates are all known, and the rest to all."""
    names = settings.models or [
        name for name in supported_models(data) if settings.scope.allows_response or "b" not in name
    ]
    models = list(dict.fromkeys(Model.named(name).name for name in names))
    lacking = int(data.covariates.isna().any(axis=1).sum())
    apart = [model for model in models if lacking and Model(model).heterogeneity]
    results = _fit(data, [model for model in models if model not in apart], settings)
    omission = None
    if apart and lacking == data.n_animals:
        problem = f"Every animal lacks a covariate. Choose fewer with {option('covariates')}."
        results += [Result(model, data.n_animals, problem=problem) for model in apart]
    elif apart:
        results += _fit(_complete_cases(data), apart, settings)
        omission = (
            f"Fitted to the {data.n_animals - lacking:,} complete cases only. Unlike the answer, "
            f"this does not count the {counted(lacking, 'animal')} with a missing covariate, and "
            f"AIC cannot be compared with that of a model fitted to all {data.n_animals:,}."
        )
    return sorted(results, key=lambda result: models.index(result.model)), omission


def _fit(data: CaptureData, models: list[str], settings: Settings) -> list[Result]:
    if not models:
        return []
    outcomes = fit_each(
        data,
        models,
        time=settings.time,
        method=settings.method,
        time_covariates=settings.time_covariates,
    )
    aic = tabulate(outcomes)["aic"]
    return [
        _result(model, data, outcome, None if pd.isna(aic[model]) else float(aic[model]), settings)
        for model, outcome in outcomes.items()
    ]


def _result(
    model: str, data: CaptureData, outcome: Outcome, aic: float | None, settings: Settings
) -> Result:
    if not isinstance(outcome, Fit):
        return Result(model, data.n_animals, problem=str(outcome))
    bootstrap, doubts = None, outcome.warnings
    if settings.bootstrap:
        try:
            with warnings.catch_warnings(action="ignore", category=EstimateWarning):
                bootstrap = outcome.bootstrap(
                    settings.bootstrap, rng=settings.rng, progress=settings.progress
                )
            doubts += bootstrap.warnings
        except (DataError, NoEstimateError) as error:
            doubts += (f"{error} Only the large-sample standard error and interval are given.",)
    return Result(model, data.n_animals, outcome, None, aic, bootstrap, doubts)
