"""fit: check a request against the data, run the estimator, and collect its warnings."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from crlib.data import CaptureData
from crlib.data.covariates import Regressors, encode
from crlib.data.time_terms import TimeTerms, split_name
from crlib.data.validation import some
from crlib.errors import DataError, EstimateWarning
from crlib.estimators import dispatch
from crlib.estimators.solution import Solution
from crlib.inference.result import Fit
from crlib.models import HIDDEN, METHODS, Model

# Beyond this ratio of standard error to estimate, the normal approximation means little.
FLAT_RELATIVE_ERROR = 0.5
OCCASIONS_AS_TIMES = (
    "Occasions are being treated as exact capture times, as CARE-3 does. An animal can be caught "
    "only once per occasion, so this can bias N and invent a behavioural response. Discrete time "
    "is the right model for these data."
)


def fit(
    data: CaptureData,
    model: str,
    *,
    covariates: Sequence[str] | None = None,
    time: str | None = None,
    method: str | None = None,
    hidden: str | None = None,
    time_covariates: Sequence[str] | None = None,
) -> Fit:
    r"""Estimate the size of a closed population under one model.

    Parameters
    ----------
    data
        The captures.
    model
        M0, Mt, Mb, Mh, Mtb, Mth, Mbh or Mtbh. The letters say what may change the capture rate:
        **t**\ ime, **b**\ ehaviour after first capture, **h**\ eterogeneity through covariates.
    covariates
        For a model with h, the covariates to use. The default is all that the data carry.
    time
        ``"continuous"`` or ``"discrete"``. The default follows the data: discrete for occasion
        histories, continuous for capture times and counts.
    method
        ``"full"`` likelihood (Hwang, Chao and Yip), the default without covariates;
        ``"conditional"`` equations (Hwang and Chao), the only choice with covariates; or
        ``"integer"``, the whole-number version of the full likelihood in continuous time.
        On occasions, with no frailty, the first two both give Lin and Chao's estimate, which is
        the conditional one. MARK's full likelihood gives a slightly lower one.
    hidden
        Also allow for unobserved heterogeneity (frailty): an unrecorded factor on each animal's
        intensity that is ``"gamma"``, ``"lognormal"`` or ``"two-class"``. It works with any model.
        The likelihood is often skewed, so use ``interval(method="profile")``.
    time_covariates
        Columns of ``data.time_covariates`` to use; by default, none. ``"sex:night"`` is the product
        of a covariate of the animals and a time covariate, and brings both into the model. A model
        with t absorbs a covariate that all animals share, so it takes only products.

    Returns
    -------
    Fit
        With ``population``, ``se``, ``interval()`` and ``summary()``.

    Raises
    ------
    DataError
        If the request does not suit the data.
    NoEstimateError
        If the model has no finite estimate for these data.

    Warns
    -----
    EstimateWarning
        For each entry of `Fit.warnings`.

    Examples
    --------
    >>> import crlib
    >>> round(crlib.fit(crlib.datasets.house_mouse(), "Mth").population, 1)
    174.9
    """
    result = fit_quietly(
        data,
        model,
        covariates=covariates,
        time=time,
        method=method,
        hidden=hidden,
        time_covariates=time_covariates,
    )
    for text in result.warnings:
        warnings.warn(text, EstimateWarning, stacklevel=2)
    return result


def fit_quietly(
    data: CaptureData,
    model: str,
    *,
    covariates: Sequence[str] | None = None,
    time: str | None = None,
    method: str | None = None,
    hidden: str | None = None,
    time_covariates: Sequence[str] | None = None,
) -> Fit:
    """Do what `fit` does, but leave the warnings in `Fit.warnings` without raising them."""
    time = choose_time(data, time)
    chosen, discrete = Model.named(model), time == "discrete"
    method = _choose_method(chosen, method, discrete=discrete)
    _check_hidden(data, hidden, method, discrete=discrete)
    if chosen.behaviour:
        data.require_times(f"Model {chosen.name}")
    everyone, data = data, data.survivors()
    removed = everyone.n_animals - data.n_animals
    asked = tuple([time_covariates] if isinstance(time_covariates, str) else time_covariates or ())
    traits = _check_time_covariates(data, asked, chosen, method, discrete=discrete)
    names: tuple[str, ...] = ()
    if chosen.heterogeneity:
        frame = data.select_covariates(covariates)
        if traits:
            frame = data.covariates[list(dict.fromkeys([*frame, *traits]))]
        names = tuple(frame.columns)
        if not names:
            raise DataError(
                f"{chosen.name} explains differences between animals by covariates, and there "
                "are none. Add some, or choose a model without h"
                + (": hidden= needs no h." if hidden else ".")
            )
        regressors = Regressors.of(frame)
    elif covariates is not None and len(covariates):
        raise DataError(f"{chosen.name} takes no covariates. Choose a model with h to use them.")
    else:
        regressors = Regressors.none(data.n_animals)
    timed = _time_terms(data, asked, regressors, chosen) if asked else None
    solution = dispatch.Request(chosen, discrete, method, hidden, timed).solve(data, regressors)
    cautions = _warnings(data, chosen, solution, discrete=discrete) + removal_note(removed)
    if chosen.time and (shared := [name for name in asked if not split_name(data, name)[0]]):
        cautions += (f"{_absorbed(chosen, shared)} So it has no coefficient here.",)
    found = chosen.name, time, method, data, names, cautions, regressors, solution, removed, hidden
    return Fit(*found, asked, timed, everyone)


def _absorbed(model: Model, names: Sequence[str]) -> str:
    return (
        f"{model.name} lets the capture rate change freely with time, which absorbs any time "
        f"covariate that all animals share ({some(names)})."
    )


def _check_time_covariates(
    data: CaptureData, names: Sequence[str], model: Model, method: str, *, discrete: bool
) -> list[str]:
    """Refuse time covariates that the model cannot take, and return the traits in any products."""
    traits = [trait for name in names if (trait := split_name(data, name)[0])]
    if traits and not model.heterogeneity:
        raise DataError(
            f"{model.name} takes no covariates, such as {traits[0]}. Choose a model with h."
        )
    if names and model.time and not traits:
        raise DataError(
            f"{_absorbed(model, names)} Its estimate allows for them already. For their "
            'coefficients, choose a model without t. A product with a trait, as in "sex:night", is '
            "not absorbed."
        )
    if names and (method == "integer" or (data.kind == "occasions" and not discrete)):
        raise DataError('Time covariates cannot go with method="integer", or occasions as times.')
    return traits


def _time_terms(
    data: CaptureData, names: Sequence[str], regressors: Regressors, model: Model
) -> TimeTerms:
    terms = TimeTerms.of(data, names, lambda x: regressors.centred(encode(data.covariates[[x]])))
    return replace(terms, is_absorbed=model.time)


def removal_note(removed: int) -> tuple[str, ...]:
    """State how animals that died or were taken away enter an estimate, if there are any."""
    return (
        f"Animals that died or were removed ({removed}) were left out of the fit, and then added "
        "to the estimate and its limits. So N is the population at the start. This assumes that "
        "a capture was equally likely to end that way for every animal.",
    ) * bool(removed)


def choose_time(data: CaptureData, time: str | None) -> str:
    """Return the time scale to use, checking that the data allow it."""
    if not isinstance(data, CaptureData):
        raise DataError(
            f"Expected CaptureData, not {type(data).__name__}. Pass a file or a DataFrame "
            "through crlib.read first."
        )
    if time is None:
        return "discrete" if data.kind == "occasions" else "continuous"
    if time not in ("continuous", "discrete"):
        raise DataError(f'time must be "continuous" or "discrete", not {time!r}.')
    if time == "discrete" and data.kind != "occasions":
        advice = " Cut them into t occasions with data.discretise(t)." * (data.kind == "times")
        raise DataError(f"Discrete time needs occasions, and these data are {data.kind}.{advice}")
    return time


def check_method(method: str | None) -> None:
    """Refuse a method that does not exist."""
    if method not in (None, *METHODS):
        raise DataError(f"method must be one of {', '.join(METHODS)}, not {method!r}.")


def _check_hidden(data: CaptureData, hidden: str | None, method: str, *, discrete: bool) -> None:
    if hidden is None:
        return
    if hidden not in HIDDEN:
        raise DataError(f"hidden must be one of {', '.join(HIDDEN)}, not {hidden!r}.")
    if method == "integer":
        raise DataError('method="integer" cannot take a frailty. Round the estimate instead.')
    if data.kind == "occasions" and not discrete:
        raise DataError(
            "Treating occasions as times conceals unobserved heterogeneity. Leave out "
            'time="continuous".'
        )


def _choose_method(model: Model, method: str | None, *, discrete: bool) -> str:
    if method is None:
        return "conditional" if model.heterogeneity else "full"
    check_method(method)
    if model.heterogeneity and method != "conditional":
        raise DataError(
            f"{model.name} has no full likelihood, because the covariates of unseen animals are "
            'unknown. Use method="conditional".'
        )
    if discrete and method == "integer":
        raise DataError('method="integer" is for continuous time. Round the estimate down instead.')
    return method


def _warnings(
    data: CaptureData, model: Model, solution: Solution, *, discrete: bool
) -> tuple[str, ...]:
    cautions = list(solution.cautions)
    if data.kind == "occasions" and not discrete:
        cautions.append(OCCASIONS_AS_TIMES)
    if data.tau_assumed and model.behaviour and not model.time:
        cautions.append(
            "The end of the study (tau) was not given, so the last capture stands in for it. "
            "A later end would lower this model's estimate."
        )
    if solution.other_roots:
        cautions.append(
            "The equations have a second finite root, at N = "
            f"{some(f'{root:.1f}' for root in solution.other_roots)}. The fit is poorly "
            "determined between the roots, and the interval may be too short."
        )
    if solution.se > FLAT_RELATIVE_ERROR * solution.population:
        cautions.append(
            "The likelihood is nearly flat: the standard error is "
            f"{solution.se / solution.population:.0%} of the estimate, so the data set almost "
            "no upper limit on N."
        )
    return tuple(cautions)
