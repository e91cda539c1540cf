"""estimate: fit every candidate model, and average them by how well each predicted the data."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import expit, softmax

from crlib.arrays import Floats, Seed
from crlib.averaging import doubts
from crlib.averaging.candidates import Belief, candidates
from crlib.averaging.covariates import prepare
from crlib.averaging.findings import Findings
from crlib.averaging.posterior import Draws, quantiles, sample
from crlib.averaging.result import ModelAverage
from crlib.data import CaptureData
from crlib.errors import EstimateWarning, NoEstimateError
from crlib.estimators.mixture_fit import from_frequencies
from crlib.estimators.obstacles import refuse_hopeless
from crlib.inference.fitting import choose_time, removal_note
from crlib.models import Model


def estimate(
    data: CaptureData, covariates: Sequence[str] | None = None, *, rng: Seed = 0
) -> ModelAverage:
    """Estimate the size of a closed population without choosing a model.

    Up to 24 models are fitted. They combine a constant, drifting or uneven capture rate with a
    response to capture, covariates and hidden differences. Each counts in proportion to how well
    it predicted the data, so the interval allows for not knowing which is right.

    Parameters
    ----------
    data
        The captures.
    covariates
        The covariates to consider. The default is every usable one; ``[]`` means none. Animals
        with a missing covariate still count.
    rng
        Places the points of the numerical integration. It is fixed, so that the same data give
        the same answer. Change it only to see the numerical error.

    Raises
    ------
    DataError
        If a covariate that was asked for cannot be used.
    NoEstimateError
        If the data cannot show how many were missed, as with no recaptures and no falling catch.

    Warns
    -----
    EstimateWarning
        For each entry of `ModelAverage.warnings`.

    Examples
    --------
    >>> import crlib
    >>> answer = crlib.estimate(crlib.simulate(300, 2.0, tau=1, hidden="gamma", cv=0.5, rng=1))
    >>> lower, upper = answer.interval()
    >>> answer.data.n_animals < lower < answer.population < upper
    True
    """
    answer = estimate_quietly(data, covariates, rng=rng)
    for text in answer.warnings:
        warnings.warn(text, EstimateWarning, stacklevel=2)
    return answer


def estimate_quietly(
    data: CaptureData, covariates: Sequence[str] | None = None, *, rng: Seed = 0
) -> ModelAverage:
    """Do what `estimate` does, but leave the warnings in the result without raising them."""
    discrete = choose_time(data, None) == "discrete"
    fitted = data.survivors()
    _refuse_hopeless(fitted, discrete=discrete)
    z = prepare(fitted, covariates)
    generator = np.random.default_rng(rng)
    belief = Belief() if data.has_records else _belief_from_frequencies(data, generator)
    draws = sample(candidates(fitted, z.matrix, len(z.used), belief), generator)
    shares = softmax([each.log_evidence for each in draws])
    sizes = data.n_animals + np.hstack([each.missed for each in draws])
    weights = np.hstack([share * each.weights for each, share in zip(draws, shares, strict=True)])

    found = {
        "misfit": doubts.misfit(fitted, z, draws),
        "closure": doubts.closure(fitted),
        "assumptions": doubts.assumptions(data, *quantiles(sizes, weights, [0.025, 0.5, 0.975])),
    }
    removal = removal_note(data.n_animals - fitted.n_animals)
    findings = Findings(fitted, z.used, draws, shares)
    return ModelAverage(
        data,
        z.used,
        _table(draws, shares, data.n_animals),
        findings.all(),
        (*filter(None, found.values()), *removal, *z.notes),
        {name: text is not None for name, text in found.items()},
        " ".join([findings.method(), *removal]),
        sizes,
        weights,
    )


def _refuse_hopeless(data: CaptureData, *, discrete: bool) -> None:
    is_removal = not data.n_recaptures and data.kind != "counts" and data.n_animals > 1
    try:
        refuse_hopeless(
            data, Model("Mb" if is_removal else "M0"), discrete=discrete, method="conditional"
        )
    except NoEstimateError:
        if not is_removal:
            raise
        raise NoEstimateError(
            "There are no recaptures, and first captures are not declining, so nothing shows how "
            "many were missed. Trap for longer."
        ) from None


def _belief_from_frequencies(data: CaptureData, generator: np.random.Generator) -> Belief:
    """Tallies say almost nothing of hidden differences. Their frequencies, if known, come first."""
    if not (data.has_frequencies and data.n_recaptures):
        return Belief()
    every = candidates(from_frequencies(data), np.ones((data.n_animals, 1)), 0, Belief())
    alike, hidden = sample([x for x in every if x.name.startswith("M0")], generator)
    log_cv = hidden.parameters[:, -1]
    mean = float(hidden.weights @ log_cv)
    chance = np.clip(expit(hidden.log_evidence - alike.log_evidence), 1e-12, 1 - 1e-12)
    return Belief(float(chance), mean, float(np.sqrt(hidden.weights @ (log_cv - mean) ** 2)))


def _table(draws: list[Draws], shares: Floats, seen: int) -> pd.DataFrame:
    effects = ["time", "response", "covariates", "hidden"]
    rows = {
        each.candidate.name: [
            *(getattr(each.candidate, effect) for effect in effects),
            share,
            *quantiles(seen + each.missed, each.weights, [0.5, 0.025, 0.975]),
        ]
        for each, share in zip(draws, shares, strict=True)
    }
    columns = [*effects, "weight", "population", "lower", "upper"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("model")
    return table.sort_values("weight", ascending=False, kind="stable")
