"""Fit several models to one data set, and rank those whose likelihoods are comparable."""

import warnings
from collections.abc import Mapping, Sequence

import pandas as pd

from crlib.data import CaptureData
from crlib.data.time_terms import split_name
from crlib.errors import NUMERICAL_FAULTS, DataError, EstimateWarning, NoEstimateError
from crlib.estimators.hidden import DISTRIBUTIONS
from crlib.inference.fitting import OCCASIONS_AS_TIMES, check_method, choose_time, fit_quietly
from crlib.inference.result import Fit
from crlib.models import MODELS, Model

Outcome = Fit | DataError | NoEstimateError


def supported_models(data: CaptureData) -> list[str]:
    """Return the names of the models that suit the data. b needs times, and h needs covariates."""
    return [
        model.name
        for model in map(Model, MODELS)
        if not (model.behaviour and data.kind == "counts")
        and not (model.heterogeneity and data.covariates.columns.empty)
    ]


def fit_each(
    data: CaptureData,
    models: Sequence[str] | None = None,
    *,
    covariates: Sequence[str] | None = None,
    time: str | None = None,
    method: str | None = None,
    time_covariates: Sequence[str] | None = None,
) -> dict[str, Outcome]:
    """Fit each model quietly. A model with no estimate gets its error in place of a fit.

    `covariates` applies to the models with h, and `method` to those without. Each model takes
    those of the `time_covariates` that it can.
    """
    time = choose_time(data, time)
    data.select_covariates(covariates)
    check_method(method)
    asked = [time_covariates] if isinstance(time_covariates, str) else time_covariates or ()
    parts = {name: split_name(data, name) for name in asked}
    names = supported_models(data) if models is None else models
    outcomes: dict[str, Outcome] = {}
    for model in [Model.named(name) for name in ([names] if isinstance(names, str) else names)]:
        try:
            outcomes[model.name] = fit_quietly(
                data,
                model.name,
                covariates=covariates if model.heterogeneity else None,
                time=time,
                method=None if model.heterogeneity else method,
                time_covariates=taken_by(model, parts),
            )
        except (DataError, NoEstimateError) as error:
            outcomes[model.name] = error
        except NUMERICAL_FAULTS as error:
            outcomes[model.name] = NoEstimateError(f"The calculation broke down: {error}.")
    return outcomes


def taken_by(model: Model, parts: Mapping[str, tuple[str | None, str]]) -> list[str]:
    """Give the time covariates that a model can take, from each one's `split_name`.

    Without h a product leaves its time covariate, and t absorbs whatever is shared.
    """
    products = [name for name, (trait, _) in parts.items() if trait and model.heterogeneity]
    shared = [] if model.time else [timed for _, timed in parts.values()]
    return list(dict.fromkeys(shared + products))


def aic(fit: Fit) -> float | None:
    """Return the AIC of the model's conditional likelihood, or None if it has no comparable one.

    In discrete time all eight models have one. For capture times only the four with a constant
    intensity do: the others leave λ(u) free, with as many parameters as captures. A model fitted
    by full likelihood is refitted conditionally, so that every AIC describes the same thing.
    """
    model, data = Model(fit.model), fit.data
    if model.time and fit.time == "continuous" and data.kind != "counts":
        return None
    if fit.log_likelihood is None:
        try:
            fit = fit_quietly(
                data,
                fit.model,
                time=fit.time,
                method="conditional",
                hidden=fit.hidden,
                time_covariates=fit.time_covariates,
            )
        except NoEstimateError:
            return None
    rates = (data.n_open_occasions or 1) if model.time and fit.time == "discrete" else 1
    parameters = rates + model.behaviour + len(fit.coefficients)
    parameters += len(DISTRIBUTIONS[fit.hidden].starts[0])
    return None if fit.log_likelihood is None else 2 * (parameters - fit.log_likelihood)


def tabulate(outcomes: Mapping[str, Outcome], level: float = 0.95) -> pd.DataFrame:
    """Lay out the results of `fit_each` as `compare` returns them."""
    numeric = ["population", "se", "lower", "upper", "phi", "aic"]
    rows = [
        [each.population, each.se, *each.interval(level), each.phi, aic(each)]
        if isinstance(each, Fit)
        else [None] * len(numeric)
        for each in outcomes.values()
    ]
    index = pd.Index(list(outcomes), name="model")
    table = pd.DataFrame(rows, index=index, columns=numeric, dtype="Float64")
    if table["aic"].count() < 2:
        table["aic"] = pd.Series(pd.NA, index=index, dtype="Float64")
    table["delta_aic"] = table["aic"] - table["aic"].min()
    cautions = [
        " ".join(x.warnings) or None if isinstance(x, Fit) else None for x in outcomes.values()
    ]
    problems = [None if isinstance(x, Fit) else str(x) for x in outcomes.values()]
    table["warning"] = pd.Series(cautions, index=index, dtype=object)
    table["problem"] = pd.Series(problems, index=index, dtype=object)
    table.attrs["level"] = level
    return table


def compare(
    data: CaptureData,
    *,
    models: Sequence[str] | None = None,
    covariates: Sequence[str] | None = None,
    time: str | None = None,
    method: str | None = None,
    level: float = 0.95,
    time_covariates: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Fit every model that the data support, and return one row for each.

    The options are those of `fit`; `models` restricts the list.

    Returns
    -------
    pandas.DataFrame
        Indexed by model, with columns ``population``, ``se``, ``lower``, ``upper``, ``phi``,
        ``aic``, ``delta_aic``, ``warning`` and ``problem``. A model with no estimate has the
        reason in ``problem``. AIC is from the conditional likelihood, and is given only where
        it is comparable: for all models on occasions or counts, and for M0, Mb, Mh and Mbh on
        capture times.
    """
    outcomes = fit_each(
        data,
        models,
        covariates=covariates,
        time=time,
        method=method,
        time_covariates=time_covariates,
    )
    if data.kind == "occasions" and time == "continuous":
        warnings.warn(OCCASIONS_AS_TIMES, EstimateWarning, stacklevel=2)
    return tabulate(outcomes, level)
