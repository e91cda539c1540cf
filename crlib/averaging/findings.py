"""What the posterior says about time, response and differences, in plain words."""

from collections.abc import Callable

import numpy as np

from crlib.arrays import Floats
from crlib.averaging import priors
from crlib.averaging.candidates import Candidate
from crlib.averaging.posterior import Draws, quantiles
from crlib.data import CaptureData
from crlib.data.validation import some
from crlib.estimators.mixture import Rates

# How far the data must move the odds of an effect, for each way of putting it.
_CLEAR, _SOME = 20.0, 3.0


class Findings:
    """Sentences about the weighted draws of all the candidates."""

    def __init__(
        self, data: CaptureData, covariates: tuple[str, ...], draws: list[Draws], weights: Floats
    ) -> None:
        self._data, self._covariates = data, covariates
        self._parts = list(zip(draws, weights, strict=True))

    def all(self) -> dict[str, str]:
        """Return the findings by topic."""
        differences = f"{self._recorded()} {self._hidden()}"
        return {"time": self._time(), "response": self._response(), "differences": differences}

    def method(self) -> str:
        """Describe the analysis for a methods section."""
        effects, response, is_removal = [], "", not self._data.n_recaptures
        if self._data.n_recaptures and self._data.kind != "counts":
            effects += [
                "a capture rate that was constant, followed a log-linear trend, or varied in steps",
                "a lasting response to first capture, or none",
            ]
            response = f"log φ had a normal prior with standard deviation {priors.RESPONSE_SD:g}, "
        if self._covariates:
            effects.append(f"log-linear effects of {some(self._covariates, 100)}, or none")
        effects.append("gamma-distributed differences between animals, or none")
        kind = {"times": "capture times", "occasions": "occasions", "counts": "capture counts"}
        return (
            f"Population size was estimated from {kind[self._data.kind]} by Bayesian averaging "
            f"over {len(self._parts)} closed-population{' removal' * is_removal} models, which "
            f"combined: {'; '.join(effects)}. The prior on N was 1/N², {response}and the "
            "coefficient of variation of the differences had a log-normal prior with median "
            f"{priors.MEDIAN_CV:g} and log standard deviation {priors.LOG_CV_SD:g}. Models were "
            "weighted by their marginal likelihoods, computed by importance sampling. The number "
            "unseen was given a further log-normal error, to allow for no model being exactly "
            "true. The estimate is the posterior median, with a central posterior interval."
        )

    def _time(self) -> str:
        if self._data.kind == "counts":
            return (
                "Counts cannot show whether the capture rate changed. By itself that does no harm."
            )
        if not self._data.n_recaptures:
            return "With no recaptures, the capture rate had to be taken as constant."
        text, found = self._verdict(
            lambda x: x.time != "constant",
            1 - priors.TIME_CHANCES["constant"],
            "the capture rate changed over time",
        )
        if not found:
            return text
        if self._weight(lambda x: x.time == "steps") > self._weight(lambda x: x.time == "trend"):
            return f"{text} It was uneven, beyond any steady rise or fall."
        ratio = self._range(lambda x: x.time == "trend", lambda r, _: r.shares[-1] / r.shares[0])
        return f"{text} It fits a steady trend, ending at {ratio} times its starting level."

    def _response(self) -> str:
        if self._data.kind == "counts":
            return "Counts cannot show a response to capture, so the interval is widened for one."
        if not self._data.n_recaptures:
            return "No animal was caught again, so this was read as a removal study."
        text, found = self._verdict(
            lambda x: x.response, priors.RESPONSE_CHANCE, "animals responded to being caught"
        )
        phi = self._range(lambda x: x.response, lambda rates, _: rates.phi)
        lead = "A marked animal was" if found else "If they did, a marked animal was"
        return f"{text} {lead} caught at {phi} times the rate of an unmarked one."

    def _recorded(self) -> str:
        if not self._covariates:
            return "No covariate was used."
        claim = f"the capture rate depended on what was recorded ({some(self._covariates, 10)})"
        return self._verdict(lambda x: x.covariates, priors.COVARIATE_CHANCE, claim)[0]

    def _hidden(self) -> str:
        claim = "animals differed in ways that nobody recorded"
        text, found = self._verdict(lambda x: x.hidden, priors.HIDDEN_CHANCE, claim)
        cv = self._range(lambda x: x.hidden, lambda _, parameters: np.exp(parameters[:, -1]))
        lead = "Their" if found else "If they did, their"
        return f"{text} {lead} rates had a coefficient of variation of {cv}."

    def _weight(self, has: Callable[[Candidate], bool]) -> float:
        return float(sum(weight for draws, weight in self._parts if has(draws.candidate)))

    def _verdict(
        self, has: Callable[[Candidate], bool], before: float, claim: str
    ) -> tuple[str, bool]:
        """Word the evidence by how far the data moved the odds, and say whether it is in favour."""
        after = self._weight(has)
        moved = after / max(1 - after, 1e-12) * (1 - before) / before
        lead = (
            "There is clear evidence that"
            if moved > _CLEAR
            else "There is some evidence that"
            if moved > _SOME
            else "The data cannot tell whether"
            if moved > 1 / _SOME or after > 1 / 3
            else "There is little sign that"
        )
        share = "over 99%" if after > 0.99 else "under 1%" if after < 0.01 else f"{after:.0%}"
        return f"{lead} {claim} (weight {share}, from {before:.0%} before the data).", moved > _SOME

    def _range(
        self, has: Callable[[Candidate], bool], value: Callable[[Rates, Floats], Floats]
    ) -> str:
        """Give the median and 95% limits of a quantity, over the candidates that have it."""
        parts = [draws for draws, _ in self._parts if has(draws.candidate)]
        best = max(draws.log_evidence for draws in parts)
        values = [value(x.candidate.likelihood.rates(x.parameters), x.parameters) for x in parts]
        weights = [np.exp(x.log_evidence - best) * x.weights for x in parts]
        middle, low, high = quantiles(np.hstack(values), np.hstack(weights), [0.5, 0.025, 0.975])
        return f"{middle:.2f} ({low:.2f} to {high:.2f})"
