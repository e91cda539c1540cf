"""ModelAverage: the one answer, with what lies behind it."""

import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from crlib.arrays import Floats
from crlib.averaging.posterior import quantiles
from crlib.data import CaptureData
from crlib.inference.intervals import tail_probability


class Text(str):
    """Text that a notebook shows as it reads, without quotes."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


@dataclass(frozen=True, eq=False, repr=False)
class ModelAverage:
    """An estimate of population size that allows for not knowing the model.

    Attributes
    ----------
    data
        What was analysed.
    covariates
        The names of the covariates used.
    models
        One row per model, heaviest first: its ``time``, ``response``, ``covariates`` and
        ``hidden`` effects, its ``weight``, and its own ``population`` with 95% limits ``lower``
        and ``upper``.
    findings
        What the data show, in words, under ``"time"``, ``"response"`` and ``"differences"``.
    warnings
        The text of every reason to doubt this answer.
    checks
        Whether each of the three main warnings fired: ``"misfit"``, ``"closure"`` and
        ``"assumptions"``.
    method
        A paragraph for a methods section.
    """

    data: CaptureData
    covariates: tuple[str, ...]
    models: pd.DataFrame
    findings: dict[str, str]
    warnings: tuple[str, ...]
    checks: dict[str, bool]
    method: str
    _sizes: Floats
    _weights: Floats

    @property
    def population(self) -> float:
        """The estimate: the median of the posterior, which is a whole number of animals."""
        return quantiles(self._sizes, self._weights, [0.5])[0]

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Return the central interval of the posterior. It never reaches below the animals seen."""
        tail = tail_probability(level)
        lower, upper = quantiles(self._sizes, self._weights, [tail, 1 - tail])
        return lower, upper

    def posterior(self) -> pd.Series:
        """Return the weight of the draws at each N. Add them up in bins to draw a smooth curve."""
        sizes, which = np.unique(self._sizes, return_inverse=True)
        index = pd.Index(sizes, name="population")
        return pd.Series(np.bincount(which, self._weights), index=index, name="weight")

    def summary(self, level: float = 0.95) -> str:
        """Return the answer, the warnings and the findings as plain text."""
        lower, upper = self.interval(level)
        paragraphs = [
            f"About {self.population:,.0f} animals ({100 * level:g}% interval {lower:,.0f} to "
            f"{upper:,.0f}), of which {self.data.n_animals:,} were seen.",
            *(f"Warning: {text}" for text in self.warnings),
            *(f"{topic.capitalize()}: {text}" for topic, text in self.findings.items()),
        ]
        return Text("\n".join(textwrap.fill(x, 80, subsequent_indent="  ") for x in paragraphs))

    def __repr__(self) -> str:
        lower, upper = self.interval()
        return (
            f"ModelAverage(population {self.population:.0f}, 95% interval {lower:.0f} to "
            f"{upper:.0f}; {len(self.models)} models)"
        )
