"""Exact simulation of a study under Mtbh, and so under each of its submodels."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from crlib.arrays import Floats, Integers, Seed
from crlib.data import CaptureData, Records, schedule, validation
from crlib.data.covariates import encode
from crlib.errors import DataError, NoEstimateError
from crlib.intensity import CumulativeIntensity, Intensity
from crlib.models import HIDDEN

Draw = Callable[[np.random.Generator, int], Any]
Coefficients = Mapping[str, float] | Sequence[float] | pd.Series
_MAX_CAPTURES = 50_000_000


@dataclass(frozen=True, eq=False)
class Design:
    """A population and a way of trapping it, from which any number of studies can be drawn.

    Parameters
    ----------
    population
        N, the true number of animals.
    intensity
        λ(u): a function of time, or a number for a constant intensity.
    tau
        The length of the study.
    phi
        The factor on an animal's intensity after its first capture: a number, one number per
        animal, or a function ``(rng, N)`` that draws them afresh for each study.
    covariates
        A frame with one row per animal, caught or not, or a function ``(rng, N)`` that draws one.
    coefficients
        β, by name (``{"weight": -0.02, "sex[male]": 1}``) or in column order. A covariate that is
        not named has no effect.
    hidden
        Unobserved heterogeneity (frailty): a factor of mean 1 on each animal's intensity. It is
        ``"gamma"``, ``"lognormal"``, ``"two-class"`` (1 − cv or 1 + cv, with equal chances), or a
        function ``(rng, N)`` that draws the factors.
    cv
        The standard deviation of a named frailty.
    effort, time_covariates, edges
        As in `CaptureData.with_effort` and `CaptureData.with_time_covariates`; the data carry them.
        The steps are of equal length unless `edges` is given. Name the effects of time covariates
        in `coefficients`, as ``"night"`` or ``"sex[male]:night"``.
    """

    population: int
    intensity: Intensity
    tau: float
    phi: float | Floats | Draw = 1.0
    covariates: pd.DataFrame | Draw | None = None
    coefficients: Coefficients | None = None
    hidden: str | Draw | None = None
    cv: float | None = None
    effort: Any = None
    time_covariates: Any = None
    edges: Any = None
    cumulative: CumulativeIntensity = field(init=False, repr=False)

    def __post_init__(self) -> None:
        size = validation.whole_number(self.population, "population", most=validation.MAX_ANIMALS)
        object.__setattr__(self, "population", size)
        object.__setattr__(self, "cumulative", CumulativeIntensity(self.intensity, self.tau))
        if self.hidden is None or callable(self.hidden):
            if self.cv is not None:
                raise DataError(f"cv needs hidden to be one of {', '.join(HIDDEN)}.")
        elif self.hidden not in HIDDEN:
            raise DataError(f"hidden must be one of {', '.join(HIDDEN)}, not {self.hidden!r}.")
        elif self.cv != 0:
            cv = validation.positive_number(self.cv, "cv, the spread of the frailty,")
            if self.hidden == "two-class" and cv >= 1:
                raise DataError(
                    "Two classes have factors 1 − cv and 1 + cv, so cv must be below 1."
                )

    def simulate(self, *, rng: Seed = None) -> CaptureData:
        """Return one simulated study. Animals keep their numbers in the population, from 1 to N.

        On the clock Λ(u) every animal is caught at a constant rate: γ_i until its first capture
        and φγ_i afterwards. Captures are drawn on that clock and mapped back to real time.

        Raises
        ------
        NoEstimateError
            If no animal is caught.
        """
        generator = np.random.default_rng(rng)
        frame, rates, clock = self._draw_rates(generator)
        total = np.broadcast_to(clock.levels[:, -1], self.population)
        rates = rates * self._draw_hidden(generator)
        phi = self._per_animal(self.phi, "phi", generator)
        with np.errstate(divide="ignore"):
            first = generator.exponential(size=self.population) / rates
        seen = np.flatnonzero(first < total)
        if seen.size == 0:
            raise NoEstimateError("No animal was caught. Raise the intensity, tau or population.")
        first, total = first[seen], total[seen]
        expected = phi[seen] * rates[seen] * (total - first)
        if not expected.sum() <= _MAX_CAPTURES:
            raise DataError(f"This design gives more than {_MAX_CAPTURES:,} captures. Shrink it.")
        again = np.repeat(np.arange(len(seen)), generator.poisson(expected))
        levels = np.concatenate([first, generator.uniform(first[again], total[again])])
        animal = np.concatenate([np.arange(len(seen)), again])
        times = self.cumulative.inverse(clock.to_baseline(seen[animal], levels))
        records = Records.of_captures(animal, times)
        animals = pd.Index(seen + 1, name="animal")
        covariates = pd.DataFrame(index=animals) if frame is None else frame.iloc[seen]
        covariates.index = animals
        data = CaptureData(
            "times", records, animals, covariates, self.cumulative.tau, notes=("Simulated data.",)
        )
        if self.effort is not None:
            data = data.with_effort(self.effort, self._edges())
        if self.time_covariates is not None:
            data = data.with_time_covariates(self.time_covariates, self._edges())
        return data

    def _edges(self) -> Floats:
        """Return the edges of the steps of effort and time covariates, after checking them."""
        sizes = (
            []
            if self.effort is None
            else [len(validation.numbers(self.effort, "levels of effort"))]
        )
        if self.time_covariates is not None:
            sizes.append(len(validation.covariate_frame(self.time_covariates)))
        edges = (
            np.linspace(0, self.tau, max(sizes, default=1) + 1)
            if self.edges is None
            else self.edges
        )
        for size in sizes or [1]:
            index = schedule.step_index(size, edges, self.tau, occasions=False, what="the schedule")
        return schedule.edges_of(index, self.tau)

    def _per_animal(self, given: Any, name: str, generator: np.random.Generator) -> Floats:
        drawn = given(generator, self.population) if callable(given) else given
        values = validation.numbers(np.atleast_1d(drawn), f"values of {name}")
        if len(values) not in (1, self.population) or (values < 0).any():
            raise DataError(
                f"{name} must not be negative, and be one number or one for each animal."
            )
        return np.broadcast_to(values, self.population)

    def _draw_hidden(self, generator: np.random.Generator) -> Floats | float:
        cv, size = self.cv, self.population
        if callable(self.hidden):
            return self._per_animal(self.hidden, "hidden", generator)
        if not cv:
            return 1.0
        if self.hidden == "gamma":
            return generator.gamma(cv**-2, cv**2, size)
        if self.hidden == "lognormal":
            variance = np.log1p(cv**2)
            return generator.lognormal(-variance / 2, np.sqrt(variance), size)
        return generator.choice([1 - cv, 1 + cv], size)

    def _draw_rates(
        self, generator: np.random.Generator
    ) -> tuple[pd.DataFrame | None, Floats, "_Clock"]:
        frame, source = None, self.covariates
        if source is not None:
            frame = validation.covariate_frame(
                source(generator, self.population) if callable(source) else source
            )
            if len(frame) != self.population:
                raise DataError(
                    f"The covariates need a row for each of the {self.population} animals, caught "
                    f"or not, but have {len(frame)}."
                )
        traits = {} if frame is None else encode(frame)
        timed = (
            {}
            if self.time_covariates is None
            else encode(validation.covariate_frame(self.time_covariates))
        )
        if self.coefficients is not None and not (traits or timed):
            raise DataError("There are coefficients but no covariates for them to act on.")
        products = {f"{z}:{w}": (traits[z], timed[w]) for z in traits for w in timed}
        baseline = self._baseline
        log_rates, log_steps = np.zeros(self.population), np.zeros((1, len(baseline) - 1))
        for name, value in self._named_coefficients([*traits, *timed, *products]).items():
            if name in traits:
                log_rates += value * traits[name]
            else:
                log_steps = log_steps + value * (
                    timed[name] if name in timed else np.outer(*products[name])
                )
        if not ((log_rates < 700).all() and (log_steps < 700).all()):
            raise DataError("exp(β'z) is not finite for some animals. Check the coefficients.")
        effort = 1.0 if self.effort is None else np.asarray(self.effort, dtype=np.float64)
        if np.any(effort < 0):
            raise DataError("Effort cannot be negative.")
        return frame, np.exp(log_rates), _Clock(baseline, effort * np.exp(log_steps))

    @cached_property
    def _baseline(self) -> Floats:
        """Λ at the edges of the steps."""
        return np.r_[0, self.cumulative(self._edges()[1:-1]), self.cumulative.total]

    def _named_coefficients(self, names: list[str]) -> dict[str, float]:
        given = {} if self.coefficients is None else self.coefficients
        if isinstance(given, Mapping | pd.Series):
            named = {str(name): float(value) for name, value in given.items()}
            if named.keys() <= set(names):
                return named
        elif len(given) == len(names):
            return dict(zip(names, given, strict=True))
        raise DataError(
            f"The coefficients {given} do not match the covariates, which are coded as "
            f"{validation.some(names, 20)}."
        )


@dataclass(frozen=True)
class _Clock:
    """The clock on which an animal is caught at a constant rate: Λ, sped up or slowed by steps."""

    baseline: Floats
    speeds: Floats
    """A column for each step, in one row for all animals or in a row for each."""

    @cached_property
    def levels(self) -> Floats:
        """The clock's reading at each edge."""
        gains = self.speeds * np.diff(self.baseline)
        return np.hstack([np.zeros((len(gains), 1)), gains.cumsum(axis=1)])

    def to_baseline(self, animal: Integers, levels: Floats) -> Floats:
        """Turn readings of these animals' clocks into readings of Λ."""
        row = animal if len(self.speeds) > 1 else np.zeros_like(animal)
        step = sum((edge[row] <= levels for edge in self.levels.T[1:-1]), np.zeros_like(row))
        return np.asarray(
            self.baseline[step] + (levels - self.levels[row, step]) / self.speeds[row, step]
        )


def simulate(
    population: int,
    intensity: Intensity,
    *,
    tau: float,
    phi: float | Floats | Draw = 1.0,
    covariates: pd.DataFrame | Draw | None = None,
    coefficients: Coefficients | None = None,
    hidden: str | Draw | None = None,
    cv: float | None = None,
    effort: Any = None,
    time_covariates: Any = None,
    edges: Any = None,
    rng: Seed = None,
) -> CaptureData:
    """Return one simulated study, as `CaptureData`. The parameters are those of `Design`.

    Examples
    --------
    >>> import crlib
    >>> data = crlib.simulate(400, lambda u: 1 / (u + 0.5), tau=2, phi=1.5, rng=1)
    >>> data.discretise(5).n_animals == data.n_animals
    True
    """
    design = Design(
        population,
        intensity,
        tau,
        phi,
        covariates,
        coefficients,
        hidden,
        cv,
        effort,
        time_covariates,
        edges,
    )
    return design.simulate(rng=rng)
