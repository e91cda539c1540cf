"""One row per occasion: a Schnabel table of catches and recaptures, or the catch of each pass."""

from dataclasses import replace

import numpy as np
import pandas as pd

from crlib.arrays import Floats, Integers
from crlib.data import CaptureData
from crlib.readers.dates import DAY, holds_dates, sort_keys
from crlib.readers.layouts.assembly import note_population
from crlib.readers.layouts.recognition import catch_candidates, occasion_labels
from crlib.readers.layouts.schedule import with_schedule
from crlib.readers.layouts.timeline import Timeline
from crlib.readers.limits import check_size
from crlib.readers.messages import note, refuse
from crlib.readers.numbers import counts_up, is_number, to_numbers, whole_numbers
from crlib.readers.table import Column, Table
from crlib.readers.vocabulary import AMOUNTS, AT_LARGE, POPULATION, RECAPTURES, key


def read_passes(table: Table) -> CaptureData:
    """Read the catch of each pass of a removal study."""
    return read_tallies(Table(table.columns, replace(table.options, layout="passes")))


def read_tallies(table: Table) -> CaptureData:
    """Read totals for each occasion, which are enough for the models without h."""
    table.options.forbid(["start", "end", "tau", "n_occasions"], "a table with a row per occasion")
    table = table.take(_order(table))
    catch = _find_catch(table)
    first = captures = whole_numbers(catch, "a number caught")
    check_size(captures.sum(), "animals", f"With {catch.where(first == first.max())}, the file")
    check_size(len(captures), "occasions")
    if not captures.any():
        refuse("no-animals", column=catch)
    used, lost, earlier = [catch], np.zeros(len(captures)), 0.0
    if table.options.layout == "passes":
        note("passes")
    else:
        used.append(marked := _find_recaptures(table))
        # Nobody is marked before the first occasion, so its entry is often left out.
        cells = np.where(marked.missing() & (marked.rows == marked.rows[0]), "0", marked.texts)
        filled = replace(marked.filled_with(cells), marks=marked.marks)
        recaptures = whole_numbers(filled, "a number of recaptures")
        captures = captures + recaptures * (catch.role == "new")
        first = captures - recaptures
        losses, lost = _find_losses(table.without(*used), marked, captures)
        at_large = (
            table.without(*used).called(AT_LARGE)[:1] if recaptures[0] or lost.size < 2 else []
        )
        if at_large:
            earlier = _marked_earlier(at_large[0], first - lost, table)
        marked.refuse(first < 0, "many-recaptures")
        for column in losses:
            column.refuse((lost < 0) | (lost > first) | (lost % 1 > 0), "bad-returns")
        marked.refuse(captures - lost > earlier + (first - lost).cumsum(), "many-recaptures")
        used += losses + at_large
    note("found", what="the numbers for each occasion", columns=used)
    counts = np.array([[earlier, *first], [earlier, *captures], [0, *lost]])[:, int(not earlier) :]
    data = _from_totals(*counts)
    if n := data.n_removed:
        used[2].warn(lost > 0, "deaths", 4 * n > data.n_animals, animals=n)
    spare = note_population(table.without(*used))
    if earlier:
        spare.options.forbid(["time_covariates"], "a table with no row for its first sample")
        if spare.options.effort:
            spare.options.forbid(["effort"], "a table with no row for its first sample")
    else:
        rows = np.where(captures > 0, np.arange(len(captures)), -1)
        data, spare = with_schedule(data, _timeline(catch, table), spare, rows)
    _mention(spare, first, captures, earlier + (first - lost).cumsum())
    return data


def _order(table: Table) -> Integers:
    """Put the rows in the order of their dates or numbers, and refuse more than one study."""
    when = table.called("pass") or occasion_labels(table)
    for column in table.called(POPULATION):
        if not column.is_distinct:
            _refuse_studies(column)
    if when and not any(column.is_distinct for column in when):
        for column in table.without(*when).free:
            pairs = pd.Series(column.codes * len(when[0].values) + when[0].codes)
            if pairs.is_unique and len(column.values) <= len(pairs) / 2:
                _refuse_studies(column)
        when[0].refuse(pd.Series(when[0].codes).duplicated().to_numpy(), "same-row-occasion")
    for column in (column for column in when if column.is_distinct):
        if np.isfinite(keys := sort_keys(column, table.options.date_order)).all():
            return np.argsort(keys, kind="stable")
    return np.arange(len(table.columns[0].rows))


def _refuse_studies(column: Column) -> None:
    column.refuse(column.codes > 0, "another-study", example={column.handle: column.values[0]})


def _find_catch(table: Table) -> Column:
    named = table.with_role("catch", "new") or table.with_role(*AMOUNTS, "caught")
    if table.with_role("count_column"):
        return table.require("count_column", [], "the catch")
    others = [column for column in catch_candidates(table) if not counts_up(column)]
    if len(named) == 1 and counts_up(named[0]) and (others or not occasion_labels(table)):
        refuse("pass-numbers", column=named[0], other=others[0] if len(others) == 1 else None)
    if not named and len(others) > 1:
        refuse("which-catch", columns=others, first=others[0])
    return table.require("count_column", named or others, "the catch")


def _find_recaptures(table: Table) -> Column:
    # An R that starts above 0, beside an M that does not, counts the animals returned.
    named, r, m = table.with_role("recaptures"), table.called("r"), table.called("m")
    if named and named == r and m and to_numbers(r[0])[0] > 0 and not to_numbers(m[0])[0] > 0:
        named = m
    named = named or table.called(RECAPTURES)
    return table.require("recaptures_column", named, "recaptures")


def _find_losses(spare: Table, marked: Column, captures: Floats) -> tuple[list[Column], Floats]:
    """Count the animals not returned after each catch. After the last one none matter."""
    returned = spare.called("returned|released|retmarks" + "|r" * (key(marked.name) == "m"))
    for column in [*returned, *spare.with_role("fate", "fate_column")]:
        if key(column.name) != "alive" and column.is_mostly(is_number):
            lost = captures - to_numbers(column) if column in returned else to_numbers(column)
            return [column], np.r_[np.nan_to_num(lost[:-1]), 0]
    return [], np.zeros(len(captures))


def _marked_earlier(column: Column, added: Floats, table: Table) -> float:
    """Give the marks at large before the first row, as in Petersen's marked, caught, recaptured."""
    marks = whole_numbers(column, "a number marked")
    if (breaks := np.r_[False, np.diff(marks) != added[:-1]]).any():
        for label in table.free:
            if label.is_distinct and not label.is_mostly(is_number) and not holds_dates(label):
                _refuse_studies(label)
        column.refuse(breaks, "marks-do-not-add")
    check_size(marks[0], "animals", f"With {column.where(marks == marks[0])}, the file")
    note("marked-earlier", n=marks[0], column=column)
    return float(marks[0])


def _from_totals(first: Floats, captures: Floats, lost: Floats) -> CaptureData:
    """Take those not returned from the newly caught, as a group that is never caught again."""
    columns = {
        "occasion": np.tile(np.arange(len(first)) + 1, 2),
        "first_captures": np.r_[first - lost, lost],
        "captures": np.r_[captures - lost, lost],
        "lost": np.repeat([False, True], len(first)),
    }
    data = CaptureData.from_tallies(pd.DataFrame(columns))
    gone = data.animals[data.covariates["lost"]]
    return replace(data, covariates=data.covariates[[]], removed=gone)


def _timeline(catch: Column, table: Table) -> Timeline:
    occasions = np.arange(1, len(catch.rows) + 1, dtype=np.float64)
    timeline = Timeline(catch, occasions, len(occasions), is_occasions=True)
    for column in filter(holds_dates, occasion_labels(table)):
        if (np.diff(days := sort_keys(column, table.options.date_order) / DAY) > 0).all():
            return timeline.on_dates(days)
    return timeline


def _mention(spare: Table, first: Floats, captures: Floats, marks: Floats) -> None:
    """Name every other column of numbers. Unless the rest explain it, it may matter."""
    before, total = marks - first, captures.cumsum()
    sums = [first, captures, marks, before, np.r_[0, marks[:-1]], total, total - captures]
    for column in spare.without(*occasion_labels(spare), *spare.with_role("selected")).columns:
        if column.is_mostly(is_number):
            values = np.nan_to_num(to_numbers(column))
            if any(np.array_equal(values, each) for each in [*sums, captures * before]):
                note("follows", column=column)
            else:
                is_harmless = column.role == "circumstance" or len(column.values) == 1
                note("unused-numbers", not (is_harmless or counts_up(column)), column=column)
