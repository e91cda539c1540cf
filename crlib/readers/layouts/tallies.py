"""One row per occasion: a Schnabel table of catches and recaptures, or the catch of each pass."""

import re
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
from crlib.readers.vocabulary import POPULATION, key

_EFFORT = re.compile("effort|nets|traps|seconds|hours")


def read_tallies(table: Table) -> CaptureData:
    """Read totals for each occasion, which are enough for the models without h."""
    table.options.forbid(["start", "end", "tau", "n_occasions"], "a table with a row per occasion")
    table = table.take(_order(table))
    named = table.with_role("catch") or table.with_role("count", "amount", "caught", "frequency")
    catch = table.require("count_column", named or table.free * (len(table.free) == 1), "the catch")
    first = captures = whole_numbers(catch, "a number caught")
    check_size(captures.sum(), "animals")
    check_size(len(captures), "occasions")
    occasions, used = np.arange(len(captures)) + 1, [catch]
    if table.options.layout == "passes":
        warn("passes")
    else:
        marked = table.require("recaptures_column", table.with_role("recaptures"), "recaptures")
        # Nobody is marked before the first occasion, so its entry is often left out.
        cells = np.where(marked.missing() & (occasions == 1), "0", marked.texts)
        first = captures - whole_numbers(marked.filled_with(cells), "a number of recaptures")
        marked.refuse((first < 0) | (captures > first.cumsum()), "many-recaptures")
        used.append(marked)
    note("found", what="the numbers for each occasion", columns=used)
    tallies = pd.DataFrame({"occasion": occasions, "first_captures": first, "captures": captures})
    data = CaptureData.from_tallies(tallies)
    for column in table.free:
        if _EFFORT.match(key(column.name)) and len(column.values) > 1:
            warn("effort", column=column)
    dead = [c for c in table.with_role("fate", "fate_column") if key(c.name) != "alive"]
    losses = [] if table.options.layout == "passes" else table.with_role("returned") or dead[:1]
    for column in losses:
        lost = captures - to_numbers(column) if column.role == "returned" else to_numbers(column)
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
    for column in table.free:
        if POPULATION.fullmatch(key(column.name)) and not column.is_distinct:
            column.refuse(column.codes > 0, "another-study")
    when = table.with_role("occasion_column", "date_column", "occasion", "period", "date")
    when = [column for column in table.free if key(column.name) == "pass"] or when
    if when and not any(column.is_distinct for column in when):
        when[0].refuse(pd.Series(when[0].codes).duplicated().to_numpy(), "same-row-occasion")
    for column in (column for column in when if column.is_distinct):
        if np.isfinite(keys := sort_keys(column, table.options.date_order)).all():
            return np.argsort(keys, kind="stable")
    return np.arange(len(table.columns[0].rows))
