"""One row per occasion: a Schnabel table of catches and recaptures, or the catch of each pass."""

from dataclasses import replace

import numpy as np
import pandas as pd

from crlib.arrays import Integers
from crlib.data import CaptureData
from crlib.readers.dates import sort_keys
from crlib.readers.limits import check_size
from crlib.readers.messages import note, warn
from crlib.readers.numbers import to_numbers, whole_numbers
from crlib.readers.table import Table
from crlib.readers.vocabulary import AMOUNTS, POPULATION, key


def read_tallies(table: Table) -> CaptureData:
    """Read totals for each occasion, which are enough for the models without h."""
    table.options.forbid(["start", "end", "tau", "n_occasions"], "a table with a row per occasion")
    table = table.take(_order(table))
    named = table.with_role("catch", "new") or table.with_role(*AMOUNTS, "caught")
    catch = table.require("count_column", named or table.free * (len(table.free) == 1), "the catch")
    first = captures = whole_numbers(catch, "a number caught")
    occasions, used, losses = np.arange(len(captures)) + 1, [catch], []
    if table.options.layout == "passes":
        warn("passes")
    else:
        # Nobody is marked before the first occasion, so its entry is often left out. An R that
        # starts above 0 counts the animals returned, and the M beside it counts the recaptures.
        named, r = table.with_role("recaptures"), table.called("r")
        if named and named == r and to_numbers(r[0])[0] > 0:
            named = table.called("m") or named
        used.append(marked := table.require("recaptures_column", named, "recaptures"))
        cells = np.where(marked.missing() & (occasions == 1), "0", marked.texts)
        recaptures = whole_numbers(marked.filled_with(cells), "a number of recaptures")
        captures = captures + recaptures * (catch.role == "new")
        first = captures - recaptures
        marked.refuse((first < 0) | (captures > first.cumsum()), "many-recaptures")
        returned = table.called("returned|released|retmarks" + "|r" * (key(marked.name) == "m"))
        losses = [*returned, *table.with_role("fate", "fate_column")]
    check_size(captures.sum(), "animals")
    check_size(len(captures), "occasions")
    note("found", what="the numbers for each occasion", columns=used)
    tallies = pd.DataFrame({"occasion": occasions, "first_captures": first, "captures": captures})
    data = CaptureData.from_tallies(tallies)
    for column in table.called("(effort|nets|traps|seconds|hours).*"):
        if len(column.values) > 1:
            warn("effort", column=column)
    for column in [column for column in losses if key(column.name) != "alive"][:1]:
        lost = captures - to_numbers(column) if column in returned else to_numbers(column)
        # Those not returned are taken from the newly caught. After the last catch none matter.
        lost = np.nan_to_num(lost) * (occasions < occasions[-1])
        once = pd.Series(data.first_times, data.animals, dtype=int)[data.records.counts == 1]
        available = np.bincount(once - 1, minlength=len(lost))
        column.refuse((lost < 0) | (lost > available), "bad-returns")
        gone = once.index[once.groupby(once).cumcount() < lost[once - 1]]
        column.warn(lost > 0, "deaths", animals=len(gone))
        data = replace(data, removed=gone)
    return data


def _order(table: Table) -> Integers:
    """Put the rows in the order of their dates or numbers, and refuse more than one study."""
    for column in table.called(POPULATION):
        column.refuse((column.codes > 0) & (not column.is_distinct), "another-study")
    when = table.with_role("occasion_column", "date_column", "occasion", "period", "date")
    when = table.called("pass") or when
    if when and not any(column.is_distinct for column in when):
        when[0].refuse(pd.Series(when[0].codes).duplicated().to_numpy(), "same-row-occasion")
    for column in (column for column in when if column.is_distinct):
        if np.isfinite(keys := sort_keys(column, table.options.date_order)).all():
            return np.argsort(keys, kind="stable")
    return np.arange(len(table.columns[0].rows))
