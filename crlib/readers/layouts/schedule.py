"""Effort and time covariates: what belongs to the occasion or the day, and not to the animal.

Each comes from a column beside the captures or from a table of effort, and becomes a value for
each step of the study. Occasion j is the step from j − 1 to j.
"""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from crlib.arrays import Flags, Floats, Integers
from crlib.data import CaptureData
from crlib.data.records import Records
from crlib.data.schedule import step_of
from crlib.readers.dates import DAY, Moments, holds_moments
from crlib.readers.layouts import effort_table
from crlib.readers.layouts.covariates import parse_cells
from crlib.readers.layouts.timeline import Timeline
from crlib.readers.messages import about, note, refuse, warn
from crlib.readers.numbers import numbers, to_numbers
from crlib.readers.table import Column, Table
from crlib.readers.vocabulary import TIME_UNITS, key


@dataclass(frozen=True)
class _Steps:
    """The edges of the steps, and the step of each row of a table, or −1 if it has none."""

    edges: Floats
    of_row: Integers

    def values(self, column: Column) -> pd.Series:
        """Give the one value of each step, or NaN. It need be written only once."""
        known = ~column.missing() & (self.of_row >= 0)
        column, step = column.take(known), self.of_row[known]
        cells = pd.Series(parse_cells(column, column.levels is not None))
        column.reject(cells.isna().to_numpy(), "a number")
        column.refuse((cells != cells.groupby(step).transform("first")).to_numpy(), "step-varies")
        return cells.groupby(step).first().reindex(range(len(self.edges) - 1))


def effort_columns(table: Table) -> list[Column]:
    """List the columns that an option, or else their names and numbers, make the effort."""
    if table.options.effort is not None:
        return table.with_role("effort")
    return effort_table.named_levels(table)


def with_schedule(
    data: CaptureData, timeline: Timeline, spare: Table, animal: Integers
) -> tuple[CaptureData, Table]:
    """Add the dates, the effort and the time covariates, and give the columns that are left.

    `animal` numbers the animal in each row, and is −1 in a row that records no capture.
    """
    options, table = spare.options, spare.options.effort
    timeline, caught = replace(timeline, length=data.tau), animal >= 0
    if isinstance(table, Table):
        with about("in-effort-table"):
            own_steps, levels = _from_table(table, timeline, caught)
        if not effort_table.holds_levels(table):  # So look for them beside the captures.
            spare = Table(spare.columns, replace(options, effort=None))
    named = spare.with_role("effort", "time_covariates")
    steps = _steps(timeline, named or effort_columns(spare), is_needed=bool(named))
    if (column := _choose_effort(spare, steps, animal)) and steps:
        data = _with_effort(data, steps.edges, _from_column(column, steps), timeline, caught)
        spare = spare.without(column)
    elif isinstance(table, Table):
        data = _with_effort(data, own_steps.edges, levels, timeline, caught)
    if names := options.time_covariate_names():
        is_apart = not spare.with_role("time_covariates") and isinstance(table, Table)
        source, at = (table, own_steps) if is_apart else (spare, steps)
        assert at is not None
        data = _with_time_covariates(
            data, {n: source.find(n, "time_covariates") for n in names}, at
        )
    spare = spare.without(*named)
    if steps and data.has_records:
        spare = spare.assign("of the step", _of_the_step(spare, steps, animal))
    if isinstance(table, Table) and timeline.is_occasions and options.start is None:
        data, timeline = _open_days_only(data, timeline)
    return replace(data, calendar=timeline.calendar()), spare


def _steps(timeline: Timeline, columns: list[Column], is_needed: bool) -> _Steps | None:
    """Cut the study into steps within which these columns stay the same.

    They are the occasions, the dates, or whole units of time from the start, such as nights.
    """
    times, length = timeline.times, timeline.length or 1
    if timeline.is_occasions:
        return _Steps(np.arange(length + 1), times.astype(np.int64) - 1)
    grids = [np.arange(length)] if length < 2 * len(times) else []
    if timeline.place and timeline.dates is not None and length < 100_000:
        days = np.arange(np.floor(timeline.dates[0]), timeline.dates[1]) * DAY
        # A capture at midnight belongs to the date that it bears.
        grids.insert(0, timeline.place(Moments(days, days * np.nan, days * np.nan, None), 0) - 1e-8)
    for grid in grids:
        steps = _Steps(edges := _edges(grid, length), step_of(times, edges))
        is_full = timeline.place or len(np.unique(steps.of_row)) > len(edges) / 2
        if is_full and len(edges) > 2 and all(c.is_same_within(steps.of_row) for c in columns):
            return steps
    if not is_needed:
        return None
    order = np.argsort(times, kind="stable")
    changes = np.any([np.diff(column.codes[order]) != 0 for column in columns], axis=0)
    warn("guessed-steps", columns=columns)
    edges = _edges(((times[order][1:] + times[order][:-1]) / 2)[changes], length)
    return _Steps(edges, step_of(times, edges))


def _edges(changes: Floats, length: float) -> Floats:
    inner = changes[(changes > 1e-7 * length) & (changes < (1 - 1e-7) * length)]
    return np.unique(np.r_[0.0, inner, length])


def _choose_effort(spare: Table, steps: _Steps | None, animal: Integers) -> Column | None:
    """Give the column that was named, or the only one that is plainly effort and varies."""
    found = effort_columns(spare)
    if spare.options.effort is not None:
        return next(iter(found), None)
    found = [column for column in found if _is_plainly_effort(column, steps, animal)]
    if len(found) > 1:
        warn("which-effort", columns=found)
    return found[0] if len(found) == 1 else None


def _is_plainly_effort(column: Column, steps: _Steps | None, animal: Integers) -> bool:
    if column.is_set_by(animal):
        return False
    if not (steps and column.is_same_within(steps.of_row)):
        if "effort" in key(column.name) and not column.is_same_within(animal):
            warn("uneven-effort" if steps else "unplaced-effort", column=column)
        return False
    by_step = pd.Series(to_numbers(column)).groupby(steps.of_row).first().dropna()
    rises = np.diff(by_step)
    # "Hours" that only rise may be the time since the start.
    is_clock = (rises > 0).all() and (len(rises) > 3 or len(rises) > 1 == len(set(rises)))
    is_doubtful = (to_numbers(column)[animal >= 0] <= 0).any() and "effort" not in key(column.name)
    if is_doubtful or (is_clock and re.fullmatch(TIME_UNITS, key(column.name))):
        return False
    if len(by_step) < len(np.unique(steps.of_row)):
        warn("partial-effort", column=column)
    return len(by_step) == len(np.unique(steps.of_row)) and bool(rises.any())


def _from_column(column: Column, steps: _Steps) -> Floats:
    effort_table.to_levels(column.take(~column.missing()))
    levels = steps.values(column).to_numpy(dtype=float)
    column.refuse(np.isnan(levels[steps.of_row]), "no-step-value")
    note("effort" if column.role == "effort" else "found-effort", source=column)
    if (unknown := np.isnan(levels)).any():
        warn("empty-steps", n=unknown.sum(), steps=len(levels), column=column)
    return np.nan_to_num(levels)


def _from_table(table: Table, timeline: Timeline, caught: Flags) -> tuple[_Steps, Floats]:
    """Add up the rows of a table of effort. The steps' rows are those that begin in them."""
    first, last = effort_table.find_times(table)
    length, order = timeline.length or 1, table.options.date_order or timeline.order
    is_dated = bool(first and effort_table.is_dated(first))

    def place(column: Column, is_end: bool) -> Floats:
        if is_dated:
            moments = effort_table.moments_of(column, order)
            if timeline.is_occasions and not last:
                moments = replace(moments, clock=moments.clock * np.nan)
            return (timeline.place or refuse("undated-captures"))(moments, DAY * is_end)
        values = numbers(column, "a date, time or occasion") - timeline.origin
        is_counted = timeline.is_occasions or (column.role != "time" and not last and values.min())
        return values - (bool(is_counted) and not is_end)

    if first and (last or timeline.place or not is_dated):
        begins, ends = place(first, False), place(last or first, True)
    else:
        dates = effort_table.moments_of(first, order).date if first else table.columns[0].rows
        begins = pd.factorize(dates, sort=bool(first))[0].astype(np.float64)
        ends = begins + 1
        if not timeline.is_occasions or ends.max() != length:
            refuse("effort-rows" if timeline.is_occasions else "effort-needs-times", n=ends.max())
    if last:
        last.refuse(ends < begins, "ends-early")
    elif first:
        ends = _held(first, begins, ends, timeline.take(caught))
    weights = effort_table.find_levels(
        table.without(first, last), len(ends), ends - begins if last else None
    )
    problems = effort_table.find_problems(table)
    down, up = np.tile(begins, (2, len(problems), 1))
    for low, high, (broke, mended) in zip(down, up, problems, strict=True):
        if (rows := ~broke.missing()).any():
            low[rows], high[rows] = place(broke.take(rows), False), place(mended.take(rows), True)
    spans, until = [(begins, ends, weights)], begins
    for low, high in zip(np.sort(down, axis=0), np.sort(up, axis=0), strict=True):
        low = low.clip(until, ends)  # Problems that overlap must not count twice.
        spans.append((low, until := high.clip(low, ends), -weights))
    lows, highs, weights = map(np.concatenate, zip(*spans, strict=True))
    changes = pd.Series(np.r_[weights, -weights]).groupby(np.r_[lows, highs]).sum()
    moments, rates = changes.index.to_numpy(), changes.cumsum().to_numpy()[:-1]
    rates = np.where(rates > 1e-9 * weights.max(), rates, 0)
    edges = np.arange(length + 1) if timeline.is_occasions else _edges(moments, length)
    spent = np.diff(np.interp(edges, moments, np.r_[0, np.cumsum(rates * np.diff(moments))]))
    is_used = (ends > 0) & (begins < length) & (ends > begins)
    of_row = np.where(is_used, step_of(begins + 1e-7 * length, edges), -1)
    return _Steps(edges, of_row), np.where(spent > 1e-9 * spent.sum(), spent / np.diff(edges), 0)


def _held(column: Column, begins: Floats, ends: Floats, captures: Timeline) -> Floats:
    """Give the ends of rows that have none. A date left out had no effort, unless it has captures.

    If such dates have their share of the captures, the table lists only the changes.
    """
    starts, length = np.unique(begins), captures.length or 1
    following = np.r_[starts[1:], max(length, ends.max())][np.searchsorted(starts, begins)]
    if (ends == begins).any() and not captures.is_occasions:
        return following
    times = captures.times - captures.is_occasions / 2
    row = np.searchsorted(starts, times, side="right") - 1
    unlisted = (row >= 0) & (times > starts[row] + 1)
    gaps = 1 - np.count_nonzero((starts > -1) & (starts < length)) / length
    if not unlisted.any() or unlisted.mean() < gaps / 3:
        return ends
    note("held", bool(gaps < 0.5 or unlisted.mean() < 0.75 * gaps), column=column)
    return following


def _with_effort(
    data: CaptureData, edges: Floats, levels: Floats, timeline: Timeline, caught: Flags
) -> CaptureData:
    times, is_occasions = timeline.times, timeline.is_occasions
    step = step_of(times - is_occasions / 2, edges, levels > 0)
    timeline.column.refuse((levels[step] == 0) & caught, "zero-effort")
    known = data.with_effort(levels, None if is_occasions else edges)
    within = np.ptp(known.effort_share([times[caught].min() - is_occasions, times[caught].max()]))
    if data.n_recaptures and within < 2 / 3 and within**data.n_captures < 1e-6:
        warn("idle-effort", share=100 * (1 - within))
    return replace(known, tau_assumed=data.tau_assumed)


def _with_time_covariates(
    data: CaptureData, columns: dict[str, Column], steps: _Steps
) -> CaptureData:
    frame = pd.DataFrame({name: steps.values(column) for name, column in columns.items()})
    is_open = np.diff(data.effort_until(steps.edges)) > 1e-7 * data.effort_until(data.tau)
    for name, column in columns.items():
        if (unknown := frame[name].isna() & is_open).any():
            refuse("unknown-steps", n=unknown.sum(), steps=len(frame), column=column)
    note("found", what="the time covariates", columns=list(columns.values()))
    # With no effort a step's values play no part, so its neighbour's will do.
    edges = None if data.kind == "occasions" else steps.edges
    known = data.with_time_covariates(frame.ffill().bfill(), edges)
    return replace(known, tau_assumed=data.tau_assumed)


def _of_the_step(spare: Table, steps: _Steps, animal: Integers) -> list[Column]:
    """List the columns that change between the steps, but never within one."""
    has_repeats = len(np.unique(steps.of_row)) < len(animal)
    return [
        column
        for column in spare.free
        if column.role not in ("time", "date", "occasion", "period", "fate", "caught")
        and has_repeats
        and column.missing().mean() < 0.5
        and column.is_same_within(steps.of_row)
        and not (holds_moments(column) or column.is_set_by(animal))
        and (column.is_set_by(steps.of_row) or not column.is_same_within(animal))
    ]


def _open_days_only(data: CaptureData, timeline: Timeline) -> tuple[CaptureData, Timeline]:
    """Make an occasion of each day with any effort, as of each date with a capture otherwise."""
    if not timeline.place or timeline.dates is None or data.effort is None or not data.has_records:
        return data, timeline
    is_open, frame = data.effort.to_numpy() > 0, data.time_covariates
    occasion = np.cumsum(is_open, dtype=float)[data.records.time.astype(np.int64) - 1]
    records = Records.of_captures(data.records.animal, occasion)
    cut = replace(data, records=records, tau=float(is_open.sum())).with_effort(data.effort[is_open])
    note("open-days", n=cut.tau)
    timeline = replace(timeline, dates=timeline.dates[is_open])
    return cut if frame is None else cut.with_time_covariates(frame[is_open]), timeline
