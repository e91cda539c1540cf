"""A table of effort: a level for each date, time or occasion, or each camera's first and last day.

The second is camtrapR's station table, with its ProblemN_from and ProblemN_to, and Camtrap DP's
deployments.csv.
"""

import re
from dataclasses import replace

import numpy as np

from crlib.arrays import Floats
from crlib.readers.dates import DATE_NUMBER, Moments, holds_dates, parse_moments
from crlib.readers.messages import note, refuse
from crlib.readers.numbers import is_number, numbers, refuse_doubtful_marks
from crlib.readers.table import Column, Table
from crlib.readers.vocabulary import EFFORT, TIMING, key

_SPAN = "(deployment|camera|trap|survey)?(date|time|datetime)?({})(date|day|time|datetime)?"
_FIRST = _SPAN.format("start|begin|from|first|setup|set|deployed|open(ed)?")
_LAST = _SPAN.format("end|stop|to|until|last|retrieval|retrieved|removed|pulled|closed?")


def find_times(table: Table) -> tuple[Column | None, Column | None]:
    """Give the columns that say when each row begins and, if there is one, when it ends."""
    first, last = table.called(_FIRST), table.called(_LAST)
    dated = list(filter(holds_dates, table.columns))
    if len(first) == len(last) == 1 and {first[0] in dated, last[0] in dated} == {bool(dated)}:
        return first[0], last[0]
    timing = [c for c in table.with_role(*TIMING) if not re.fullmatch(EFFORT, key(c.name))]
    found = dated or timing + first + table.called("pass")
    if len(found) > 1:
        refuse("effort-times", columns=found)
    return next(iter(found), None), None


def find_problems(table: Table) -> list[tuple[Column, Column]]:
    """Give the pairs of columns between whose dates a camera was not working."""
    starts = table.called(r"problem\d+from")
    return [(c, table.find(key(c.name).replace("from", "to"), "effort")) for c in starts]


def is_dated(column: Column) -> bool:
    """Tell dates, even those written as numbers, from times and occasions."""
    is_named = "date" in key(column.name)
    return holds_dates(column) or (is_named and column.is_mostly(DATE_NUMBER.fullmatch))


def moments_of(column: Column, order: str | None) -> Moments:
    """Parse dates. If every clock time is midnight, a spreadsheet has added them."""
    column.refuse(column.missing(), "no-effort-date")
    moments = parse_moments(column, order)
    return moments if (moments.clock > 0).any() else replace(moments, clock=moments.clock * np.nan)


def named_levels(table: Table) -> list[Column]:
    """List the columns whose names and numbers suggest effort. That word beats any other."""
    found = [column for column in table.called(EFFORT) if column.is_mostly(is_number)]
    return [column for column in found if "effort" in key(column.name)] or found


def holds_levels(table: Table) -> bool:
    """Tell a table of effort from one that holds only time covariates."""
    first, last = find_times(table)
    return bool(last or _with_numbers(table.without(first)))


def _with_numbers(table: Table) -> list[Column]:
    return [column for column in table.free if column.name and column.is_mostly(is_number)]


def find_levels(table: Table, rows: int, days: Floats | None) -> Floats:
    """Give each row's level. `days` are the lengths of the rows, if the table gives their ends."""
    found = named_levels(table)
    if days is None and not found:
        found = _with_numbers(table)
        if found and table.with_role("time_covariates"):  # It may well be more of the weather.
            refuse("effort-level")
    if len(found) > 1 or not (found or days is not None or table.options.time_covariates):
        refuse("effort-level")
    for column in found:
        levels = to_levels(column)
        # "Trap nights" beside two dates is the length of the row, which must not count twice.
        if days is None or not (_is_length(column) or np.allclose(levels, days, 0, 1) * days.std()):
            note("effort", source=f"{column} of the effort table")
            return levels
    if days is not None:
        note("effort", source=f"how many of the table's {len(days)} rows were in use at each time")
    return np.ones(rows)


def _is_length(column: Column) -> bool:
    return re.search("days|nights|hours|minutes|seconds", key(column.name)) is not None


def to_levels(column: Column) -> Floats:
    """Parse levels of effort."""
    levels = numbers(column, "a level of effort")
    if levels.max(initial=0) >= 100:
        refuse_doubtful_marks(column)
    column.reject(levels < 0, "a level of effort (a number from 0)")
    return levels
