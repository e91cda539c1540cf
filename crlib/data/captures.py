"""CaptureData: one closed-population study."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from crlib.arrays import Flags, Floats, Integers
from crlib.data import schedule, validation
from crlib.data.records import Records
from crlib.data.validation import some
from crlib.errors import DataError, DataWarning, NoEstimateError

Kind = Literal["times", "occasions", "counts"]
_NOBODY = pd.Index([])


@dataclass(frozen=True, eq=False, repr=False)
class CaptureData:
    """The animals caught in one study. Build it with `crlib.read` or a ``from_`` method.

    Attributes
    ----------
    kind
        ``"times"``, ``"occasions"`` (0/1 histories) or ``"counts"`` (no times at all).
    animals
        One label per animal.
    covariates
        One row per animal, indexed by label. It may have no columns, and may have gaps.
    tau
        The length of the study. For occasions it is their number; for counts it is 1.
    tau_assumed
        True when nobody gave `tau`, so that the last capture stands in for it.
    has_records
        False when only tallies are known, not each animal's own record.
    notes
        Where the data came from, and anything assumed or left out on the way.
    removed
        The labels of animals that died or were taken away at their last capture.
    effort, time_covariates
        A row for each occasion or interval of time, or None. See `with_effort` and
        `with_time_covariates`.
    calendar
        The first and last date or moment of the study, as in ``"2024-05-31 21:30"``, if known.
    """

    kind: Kind
    records: Records
    animals: pd.Index
    covariates: pd.DataFrame
    tau: float
    tau_assumed: bool = False
    has_records: bool = True
    notes: tuple[str, ...] = ()
    _frequencies: Integers | None = None
    removed: pd.Index = field(default_factory=_NOBODY.copy)
    effort: pd.Series | None = None
    time_covariates: pd.DataFrame | None = None
    calendar: tuple[str, str] | None = None

    @classmethod
    def from_events(
        cls, animals: Any, times: Any, *, tau: float | None = None, covariates: Any = None
    ) -> "CaptureData":
        """Return `CaptureData` built from one entry per capture, in any order.

        Parameters
        ----------
        animals, times
            Who was caught, and how long after the study began. An animal may appear twice at
            one time, as happens when times are rounded; both captures count.
        tau
            The length of the study. If it is left out, the last capture is taken as the end.
        covariates
            A frame indexed by animal.
        """
        time = validation.numbers(times, "capture times")
        animal, labels = pd.factorize(pd.Index(animals))
        if len(animal) != len(time):
            raise DataError(f"There are {len(animal)} animal labels but {len(time)} times.")
        if (animal < 0).any():
            raise DataError(f"Capture {some(np.flatnonzero(animal < 0) + 1)} has no animal label.")
        if tau is None and not time.max() > 0:
            raise DataError("No capture time is above 0, so the study has no length. Give tau.")
        end = float(time.max()) if tau is None else validation.positive_number(tau, "tau")
        outside = np.flatnonzero((time < 0) | (time > end))
        if outside.size:
            row = outside[0]
            raise DataError(
                f"Animal {labels[animal[row]]} was caught at time {time[row]:g} (row {row + 1}), "
                f"outside the study, which runs from 0 to tau = {end:g}. Captures outside it: "
                f"{outside.size}. Correct the times or tau."
            )
        data = cls._assemble("times", Records.of_captures(animal, time), end, labels, covariates)
        return replace(data, tau_assumed=tau is None)

    @classmethod
    def from_histories(
        cls, histories: Any, *, animals: Any = None, covariates: Any = None
    ) -> "CaptureData":
        """Return `CaptureData` from a 0/1 table, with a row per animal and a column per occasion.

        Covariates are matched by label when `animals` is given, and by position otherwise.
        """
        caught = validation.numbers(histories, "capture histories", dimensions=2)
        wrong = np.argwhere((caught != 0) & (caught != 1))
        if wrong.size:
            row, column = wrong[0]
            raise DataError(
                f"A capture history holds only 0 and 1, but row {row + 1} has "
                f"{caught[row, column]:g} on occasion {column + 1}."
            )
        unseen = np.flatnonzero(~caught.any(axis=1))
        if unseen.size:
            raise DataError(
                f"The history in row {some(unseen + 1)} is all zeros. List only animals that "
                "were caught: the others are what we estimate."
            )
        animal, occasion = np.nonzero(caught)
        records = Records.of_captures(animal, occasion.astype(np.float64) + 1)
        return cls._assemble("occasions", records, caught.shape[1], animals, covariates)

    @classmethod
    def from_counts(
        cls, counts: Any, *, animals: Any = None, covariates: Any = None
    ) -> "CaptureData":
        """Return `CaptureData` built from the number of times that each animal was caught.

        Covariates are matched by label when `animals` is given, and by position otherwise.
        """
        records = Records.of_counts(validation.whole_numbers(counts, "capture counts", least=1))
        return cls._assemble("counts", records, 1.0, animals, covariates)

    @classmethod
    def from_tallies(
        cls, tallies: pd.DataFrame, *, frequencies: Sequence[int] | None = None
    ) -> "CaptureData":
        """Return occasion data built from published totals, without each animal's own record.

        Parameters
        ----------
        tallies
            Columns ``occasion`` (from 1), ``first_captures`` and ``captures``. Any other column
            is a covariate, and then there is one row per group and occasion.
        frequencies
            How many animals were caught once, twice and so on, if that is known too.
        """
        least = {"occasion": 1, "first_captures": 0, "captures": 0}
        if absent := [name for name in least if name not in tallies]:
            raise DataError(f"The tallies have no column {some(absent)}.")
        occasion, first, captures = (
            validation.whole_numbers(tallies[name], f"values of {name}", least=least[name])
            for name in least
        )
        validation.whole_number(captures.sum(), "The total", most=validation.MAX_ANIMALS)
        traits = tallies.drop(columns=list(least))
        if tallies.duplicated([*traits, "occasion"]).any():
            raise DataError("The tallies have two rows for one group and occasion. Add them up.")
        group: Integers = np.zeros(len(tallies), dtype=np.int64)
        if len(traits.columns):
            groups = traits.groupby(list(traits), dropna=False, observed=True)
            group = groups.ngroup().to_numpy().astype(np.int64)
        records, animal_group = Records.of_tallies(group, occasion, first, captures)
        covariates = traits.iloc[np.unique(group, return_index=True)[1][animal_group]]
        data = cls._assemble("occasions", records, occasion.max(), None, covariates)
        known = None
        if frequencies is not None:
            known = validation.whole_numbers(frequencies, "frequencies", least=0)
            totals = int(known.sum()), int(known @ np.arange(1, len(known) + 1))
            if totals != (data.n_animals, data.n_captures):
                raise DataError("The frequencies and the tallies do not give the same totals.")
        return replace(data, has_records=False, _frequencies=known)

    @classmethod
    def _assemble(
        cls, kind: Kind, records: Records, tau: float, animals: Any, covariates: Any
    ) -> "CaptureData":
        size = len(records.counts)
        labels: pd.Index = pd.RangeIndex(1, size + 1, name="animal")
        if animals is not None:
            labels = validation.animal_labels(animals, size)
        if covariates is None:
            return cls(kind, records, labels, pd.DataFrame(index=labels), float(tau))
        frame = validation.covariate_frame(covariates)
        if animals is None:
            if len(frame) != size:
                raise DataError(f"There are {size} animals but {len(frame)} rows of covariates.")
            return cls(kind, records, labels, frame.set_axis(labels), float(tau))
        data = cls(kind, records, labels, validation.covariates_by_label(frame, labels), float(tau))
        if len(frame) > size:
            unused = frame.index[~frame.index.isin(labels)]
            return data._warn(f"Covariates of animals never caught are not used: {some(unused)}.")
        return data

    @property
    def n_animals(self) -> int:
        """M, the number of distinct animals caught."""
        return len(self.records.counts)

    @property
    def n_captures(self) -> int:
        """n, the number of captures."""
        return int(self.records.counts.sum())

    @property
    def n_recaptures(self) -> int:
        """K = n − M, the number of captures of an animal that was already marked."""
        return self.n_captures - self.n_animals

    @property
    def n_removed(self) -> int:
        """How many of the animals died or were taken away."""
        return len(self.removed)

    @property
    def n_occasions(self) -> int | None:
        """t, the number of occasions; None for times and counts."""
        return int(self.tau) if self.kind == "occasions" else None

    @property
    def n_open_occasions(self) -> int | None:
        """The number of occasions with any effort; None for times and counts."""
        if self.kind != "occasions" or self.effort is None:
            return self.n_occasions
        return int((self.effort > 0).sum())

    @property
    def has_frequencies(self) -> bool:
        """Whether it is known how many animals were caught once, twice and so on."""
        return self.has_records or self._frequencies is not None

    @property
    def counts(self) -> Integers:
        """How often each animal was caught."""
        self.require_records("A count for each animal")
        return self.records.counts.copy()

    @property
    def first_times(self) -> Floats:
        """When, or on which occasion, each animal was first caught."""
        self.require_times("A first-capture time")
        return self.records.first_times.copy()

    def frequencies(self) -> pd.Series:
        """Return f_k, the number of animals caught exactly k times, for k = 1, 2, ..."""
        found = self._frequencies
        if found is None:
            self.require_records("A table of capture frequencies")
            found = np.bincount(self.records.counts)[1:]
        index = pd.RangeIndex(1, len(found) + 1, name="times caught")
        return pd.Series(found, index=index, name="animals")

    def events(self) -> pd.DataFrame:
        """Return one row per capture, in time order: animal, time, and whether it is the first."""
        self.require_times("A list of captures")
        self.require_records("A list of captures")
        order = np.argsort(self.records.time, kind="stable")
        frame = pd.DataFrame(
            {"animal": self.animals[self.records.animal[order]], "time": self.records.time[order]}
        )
        return frame.assign(first=~frame["animal"].duplicated())

    def histories(self) -> pd.DataFrame:
        """Return the 0/1 table of occasion data: a row per animal, a column per occasion."""
        occasions = self._occasion_index()
        self.require_records("A table of capture histories")
        caught = np.zeros((self.n_animals, len(occasions)), dtype=np.int64)
        caught[self.records.animal, self.records.time.astype(int) - 1] = 1
        return pd.DataFrame(caught, index=self.animals, columns=occasions)

    def tallies(self) -> pd.DataFrame:
        """Return, per occasion: captures, first captures, recaptures, animals marked before."""
        occasions = self._occasion_index()
        captures, first = (
            np.bincount(times.astype(int) - 1, minlength=len(occasions))
            for times in (self.records.time, self.records.first_times)
        )
        columns = {"captures": captures, "first_captures": first, "recaptures": captures - first}
        return pd.DataFrame({**columns, "marked": first.cumsum() - first}, index=occasions)

    def discretise(self, occasions: int) -> "CaptureData":
        """Return the study cut into equal occasions, as in Lin and Chao, section 3.1.

        An animal counts once per occasion, so its repeats within one are lost. A capture on a
        boundary belongs to the occasion that ends there.
        """
        if self.kind != "times":
            raise DataError(f"Only capture times can be cut into occasions; these are {self.kind}.")
        t = validation.whole_number(occasions, "occasions", most=1_000_000)
        # Rounding first keeps a boundary capture in its occasion whatever the time unit.
        position = np.round(self.records.time / self.tau * t, 9)
        occasion = np.clip(np.ceil(position), 1, t).astype(np.int64)
        ends = self.tau * np.arange(t + 1) / t
        effort = np.diff(self.effort_until(ends))
        occasion += (effort[occasion - 1] == 0) & (occasion < t)  # Caught as the traps opened.
        animal, column = np.divmod(np.unique(self.records.animal * t + occasion - 1), t)
        records = Records.of_captures(animal, column + 1.0)
        cut = replace(self._as("occasions", records), tau=float(t))
        cut = cut if self.effort is None else cut.with_effort(effort)
        if (frame := self.time_covariates) is None:
            return cut
        edges, inset = schedule.edges_of(frame.index, self.tau), 1e-6 * self.tau / t
        first, last = (schedule.step_of(x, edges) for x in (ends[:-1] + inset, ends[1:] - inset))
        changes = frame.ne(frame.shift()).any(axis=1).cumsum().to_numpy()
        if (mixed := np.flatnonzero(changes[first] != changes[last])).size:
            raise DataError(
                f"The time covariates change within occasion {mixed[0] + 1}. Cut the study first, "
                "and then give them a row for each occasion."
            )
        return cut.with_time_covariates(frame.iloc[first])

    def as_counts(self) -> "CaptureData":
        """Forget the times and keep only how often each animal was caught."""
        if self.has_records:
            return replace(self._as("counts", Records.of_counts(self.records.counts)), tau=1.0)
        frequencies = self.frequencies()
        counts = np.repeat(frequencies.index.to_numpy(), frequencies.to_numpy())
        return CaptureData.from_counts(counts).with_notes(*self.notes)

    def with_effort(self, levels: Any, edges: Any = None) -> "CaptureData":
        """Return a copy with a known effort, which multiplies every animal's intensity.

        Parameters
        ----------
        levels
            The effort on each occasion, or between each pair of edges, in any unit: traps set,
            say, or seconds fished. It may be 0, if nothing was caught then.
        edges
            For capture times, the times at which the effort changed, from 0 to τ. If τ was only
            assumed, the last edge takes its place.

        Examples
        --------
        >>> import crlib
        >>> passes = crlib.CaptureData.from_histories([[1, 0]] * 60 + [[0, 1]] * 15)
        >>> [round(crlib.fit(x, "Mb").population) for x in (passes, passes.with_effort([9, 5]))]
        [80, 95]
        """
        values = validation.numbers(levels, "levels of effort")
        if (values < 0).any():
            raise DataError(f"Effort cannot be negative, as level {np.argmax(values < 0) + 1} is.")
        data, index = self._with_steps(len(values), edges, "effort")
        step = schedule.step_of(self.records.time, schedule.edges_of(index, data.tau), values > 0)
        if self.kind == "occasions":
            step = self.records.time.astype(np.int64) - 1
        if (closed := np.flatnonzero(values[step] == 0)).size:
            row = closed[0]
            who = (
                f"Animal {self.animals[self.records.animal[row]]}"
                if self.has_records
                else "An animal"
            )
            when = "on occasion" if self.kind == "occasions" else "at time"
            raise DataError(
                f"{who} was caught {when} {self.records.time[row]:g}, when the effort was 0. "
                f"Captures with no effort: {closed.size}. Correct the effort, or those records."
            )
        return replace(data, effort=pd.Series(values, index=index, name="effort"))

    def with_time_covariates(self, frame: Any, edges: Any = None) -> "CaptureData":
        """Return a copy with covariates that change with time, and that all animals share.

        Parameters
        ----------
        frame
            A column for each, such as the temperature, and a row for each occasion or for each
            interval between edges.
        edges
            As in `with_effort`.
        """
        frame = validation.covariate_frame(frame)
        if clash := [name for name in frame if name in self.covariates]:
            raise DataError(
                f"{some(clash)} is also a covariate of the animals. Rename one of them."
            )
        data, index = self._with_steps(len(frame), edges, "each time covariate")
        return replace(data, time_covariates=frame.set_axis(index))

    def effort_until(self, times: ArrayLike) -> Floats:
        r"""Return the effort spent by these times, or by the ends of these occasions.

        .. math:: E(u) = \int_0^u e(s)\,ds

        With no known effort, e is 1. On this clock a known intensity becomes a constant one, as in
        Hwang, Chao and Yip's section 3.3. See :doc:`/book/covariates/effort`.
        """
        if self.effort is None:
            return np.asarray(times, dtype=np.float64)
        return np.asarray(np.interp(np.asarray(times, dtype=np.float64), *self.effort_curve()))

    def time_of_effort(self, spent: Floats) -> Floats:
        """Return the times by which this much effort was spent: the inverse of `effort_until`."""
        return spent if self.effort is None else np.interp(spent, *self.effort_curve()[::-1])

    def effort_curve(self) -> tuple[Floats, Floats]:
        """Return the times from 0 to τ at which the effort changes, and the total by each."""
        if self.effort is None:
            return np.array([0, self.tau]), np.array([0, self.tau])
        edges = schedule.edges_of(self.effort.index, self.tau)
        return edges, np.r_[0, np.cumsum(np.diff(edges) * self.effort.to_numpy())]

    def effort_share(self, times: ArrayLike) -> Floats:
        """Return `effort_until` as a share of the whole study's effort."""
        return self.effort_until(times) / self.effort_until(self.tau)

    def drop_missing(self, covariates: Sequence[str] | None = None) -> "CaptureData":
        """Return a copy without animals that lack one of these covariates (default: any).

        It warns if it leaves any out.
        """
        missing = self.select_covariates(covariates).isna().any(axis=1).to_numpy()
        if not missing.any():
            return self
        if missing.all():
            raise DataError("Every animal lacks at least one of these covariates. Choose fewer.")
        return self._only(~missing)._warn(
            f"Left out {missing.sum()} of {self.n_animals} animals for a missing covariate "
            f"({some(self.animals[missing])}). Estimates from the rest do not count them."
        )

    def with_removed(self, animals: Any) -> "CaptureData":
        """Return a copy in which these animals died or were taken away at their last capture."""
        self.require_records("A list of removed animals")
        labels = pd.Index(animals)
        if len(unknown := labels[~labels.isin(self.animals)]):
            raise DataError(f"Animal {some(unknown)} is listed as removed, but was never caught.")
        return replace(self, removed=self.animals[self.animals.isin([*labels, *self.removed])])

    def survivors(self) -> "CaptureData":
        """Return the animals that estimators fit. Those removed are added to the estimate after.

        With no recaptures nobody is set aside, since removal does not disturb first captures.
        """
        if not self.n_removed or not self.n_recaptures:
            return self
        if self.n_removed == self.n_animals:
            raise NoEstimateError(
                "Every animal was removed, so there are no survivors to fit. For a removal study, "
                "keep each animal's first capture alone."
            )
        return self._only(~self.animals.isin(self.removed))

    def select_covariates(self, names: Sequence[str] | None) -> pd.DataFrame:
        """Return the named covariates, or all of them for None."""
        if names is None:
            return self.covariates
        names = [names] if isinstance(names, str) else list(names)
        if unknown := [name for name in names if name not in self.covariates]:
            known = some(self.covariates.columns, 20) or "none"
            is_timed = self.time_covariates is not None and unknown[0] in self.time_covariates
            advice = f" {unknown[0]} is a time covariate, so name it among those." * is_timed
            raise DataError(
                f"There is no covariate {some(unknown)}. The data carry: {known}.{advice}"
            )
        if len(set(names)) < len(names):
            raise DataError(f"A covariate is named twice in {some(names, 20)}. Name each once.")
        return self.covariates[names]

    def with_notes(self, *notes: str) -> "CaptureData":
        """Return a copy with more notes."""
        return replace(self, notes=(*self.notes, *notes))

    def require_times(self, purpose: str) -> None:
        """Raise `DataError` if the data are bare counts."""
        if self.kind == "counts":
            raise DataError(f"{purpose} needs capture times or occasions; these data are counts.")

    def require_records(self, purpose: str) -> None:
        """Raise `DataError` if the data are only tallies."""
        if not self.has_records:
            raise DataError(
                f"{purpose} needs each animal's own record, and these data are only tallies per "
                "occasion. Load the individual capture histories with crlib.read."
            )

    def _as(self, kind: Kind, records: Records) -> "CaptureData":
        unknown: dict[str, Any] = {"effort": None, "time_covariates": None}
        return replace(self, kind=kind, records=records, tau_assumed=False, **unknown)

    def _with_steps(self, rows: int, edges: Any, what: str) -> tuple["CaptureData", pd.Index]:
        self.require_times(what.capitalize())
        occasions = self.kind == "occasions"
        index = schedule.step_index(rows, edges, self.tau, occasions=occasions, what=what)
        if not self.tau_assumed:
            return self, index
        return replace(self, tau=float(index[-1].right), tau_assumed=False), index

    def _only(self, kept: Flags) -> "CaptureData":
        return replace(
            self,
            records=self.records.repeat(kept.astype(np.int64)),
            animals=self.animals[kept],
            covariates=self.covariates[kept],
            _frequencies=None,
            removed=self.removed[self.removed.isin(self.animals[kept])],
        )

    def _occasion_index(self) -> pd.RangeIndex:
        if self.n_occasions is None:
            advice = " Cut them into occasions with discretise(t)." if self.kind == "times" else ""
            raise DataError(f"These data are {self.kind}, not occasions.{advice}")
        return pd.RangeIndex(1, self.n_occasions + 1, name="occasion")

    def _warn(self, note: str) -> "CaptureData":
        warnings.warn(note, DataWarning, stacklevel=3)
        return self.with_notes(note)

    def __repr__(self) -> str:
        span = {
            "times": f"times from 0 to tau = {self.tau:g}" + " (assumed)" * self.tau_assumed,
            "occasions": f"{self.n_occasions} occasions" + " (tallies)" * (not self.has_records),
            "counts": "counts only",
        }[self.kind]
        span += " with known effort" * (self.effort is not None)
        covariates = some(self.covariates.columns, 20) or "none"
        if self.time_covariates is not None:
            covariates += f"; time covariates: {some(self.time_covariates.columns, 20)}"
        animals = f"{self.n_animals} animals" + f" ({self.n_removed} removed)" * bool(
            self.n_removed
        )
        return (
            f"CaptureData({animals}, {self.n_captures} captures, {span}; covariates: {covariates})"
        )
