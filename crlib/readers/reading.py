"""`read`: from a file or a data frame to CaptureData."""

import os
import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from crlib.data import CaptureData
from crlib.errors import DataError, DataWarning
from crlib.readers.choices import LAYOUTS
from crlib.readers.layouts import animals, captures, care3, tallies, wide
from crlib.readers.layouts.recognition import recognise
from crlib.readers.messages import about, counted, listing, quote, recording, refuse, say
from crlib.readers.options import ColumnName, Options
from crlib.readers.roles import assign_roles, select_rows
from crlib.readers.sources.delimited import split_text
from crlib.readers.sources.files import decode, load
from crlib.readers.sources.grid import to_table
from crlib.readers.sources.mark import looks_like_mark, mark_to_table
from crlib.readers.sources.typed import frame_to_table, read_workbook
from crlib.readers.table import Table

_READERS = {
    "histories": animals.read_histories,
    "strings": animals.read_strings,
    "mark": animals.read_strings,
    "counts": animals.read_counts,
    "tallies": tallies.read_tallies,
    "passes": tallies.read_passes,
    "first-times": captures.read_first_times,
    "gaps": captures.read_first_times,
    "care3-times": care3.read_times,
    "care3-occasions": care3.read_occasions,
}
_MOST_PARTS = 1_000


def read(source: Any, **options: Any) -> CaptureData:
    r"""Read capture data from a text table, a workbook, a MARK .inp file or a data frame.

    A plain file needs no options. Where a file could mean two things, a `DataError` names the row,
    the column and the option that settles it. Unless a default is given below, it is None, which
    leaves the matter to be found from the file. :doc:`/book/reference/file-layouts` gives each
    option in full.

    Parameters
    ----------
    source
        A path (also ``.gz``), an open file, ``"-"`` (standard input), or a pandas or polars frame.
    tau, start, end, n_occasions
        The study: its length in the unit of the times (days for dates), when it began and ended,
        and its number of occasions. An `end` with no clock time includes that whole day. By
        default a list of captures ends at the last one, and dates start at the first.
    where
        The rows to keep, as ``{"species": "lynx"}`` or ``["species=lynx", "site!=B"]``. The
        default is all.
    min_gap
        Drop a record less than this after the animal's previous record: ``"30min"``, or a number.
        By default none is dropped.
    untagged
        The words that mean no tag, such as ``["NA"]``. By default only an empty cell does, and
        the words of a known export.
    dead
        Your own codes in the fate column for died or removed, such as ``["D"]``. Plain words
        such as "dead" are known by default.
    effort
        Known effort: a column; a file or frame of dates and levels, or of each camera's first and
        last day; or a list with a level for each occasion. By default a column that is plainly
        effort is used, and ``False`` declines it.
    time_covariates
        Columns that describe the occasion, such as the weather, here or in the table of effort.
    layout
        What a row is. A capture: ``"times"``, ``"occasions"``, ``"first-times"`` or ``"gaps"``. An
        animal or a history: ``"histories"``, ``"strings"``, ``"counts"``, ``"mark"``,
        ``"care3-times"`` or ``"care3-occasions"``. An occasion: ``"tallies"`` or ``"passes"``.
    n_covariates, n_groups
        How many columns are covariates in a CARE-3 or MARK file, and groups in a MARK file.
    id_column, time_column, date_column, occasion_column, fate_column
        Who was caught, when, and what became of it. Give a name, or a number counting from 1.
    occasion_columns, history_column, count_column, frequency_column, recaptures_column
        The 0/1 columns (``"y1:y10"``); history strings; numbers of captures; the animals that a
        row stands for; the marked animals among an occasion's catch.
    covariates, first, mean, categorical, ignore
        Lists of columns: to keep as covariates (by default, all that describe the animal), to
        take by each animal's first value or mean, to keep as categories, and to pass over.
    header_row, sheet
        The row of column names, counting from 1, or 0 for none; a worksheet's name or number.
    encoding, separator, decimal
        A codec such as ``"cp1252"``; the character between cells; ``"."`` or ``","``.
    date_order, timezone
        ``"dmy"``, ``"mdy"`` or ``"ymd"``; a name such as ``"Europe/London"``.
    duplicates
        For a tag that is listed twice: ``"merge"``, ``"keep"`` or ``"refuse"``. By default a
        repeated capture is merged, and a second row in a table of animals is refused.
    conflicts
        For a covariate that varies within an animal: ``"first"`` or ``"refuse"``. By default it
        is set aside, or refused if `covariates` names it.
    outside, uncaught
        For a capture outside the study, and for an animal with no capture: ``"refuse"`` (the
        default) or ``"drop"``.
    removals
        For animals that died or were removed: ``"add"`` them to the estimate (the default),
        ``"drop"`` them, or ``"refuse"``.
    blanks
        For an empty cell among written 0s and 1s: ``"refuse"`` (the default) or ``"zero"``.

    Returns
    -------
    CaptureData
        Its ``notes`` say what was read and assumed.

    Raises
    ------
    DataError
        If the file cannot be read, or could mean two things.

    Warns
    -----
    DataWarning
        For anything that may make the answer wrong.

    Examples
    --------
    >>> import io
    >>> import crlib
    >>> file = io.StringIO("id,time,sex\nA,0.5,f\nB,1.2,m\nA,3.1,f\nC,4.0,f\n")
    >>> crlib.read(file, tau=5)
    CaptureData(3 animals, 4 captures, times from 0 to tau = 5; covariates: sex)
    """
    with recording() as log:
        return _issue(_read_table(_load(source, options)), log)


def read_each(source: Any, by: ColumnName, **options: Any) -> dict[str, CaptureData | DataError]:
    """Return a dict of data sets, one for each value in the column `by`. See `read` for options.

    A part that cannot be read is given as its `DataError`, so that it does not stop the others.
    """
    with recording() as shared:
        table = _load(source, options)
        column = table.find(by, "by")
        column.warn(column.blank(), "no-part")
    values = list({text.casefold(): text for text in sorted(column.values) if text}.values())
    if not 0 < len(values) <= _MOST_PARTS:
        refuse("bad-parts", n=len(values), column=column, most=_MOST_PARTS)
    parts: dict[str, CaptureData | DataError] = {}
    for value in sorted(values, key=lambda text: text.zfill(20) if text.isdigit() else text):
        with recording(shared) as log:
            try:
                result = _read_table(select_rows(table, {column.position: value}))
                parts[value] = _issue(result, log, f"{by}={value}: ")
            except DataError as error:
                parts[value] = error
    read_parts = [part for part in parts.values() if isinstance(part, CaptureData)]
    if len({part.n_occasions for part in read_parts if part.has_records}) > 1 and not isinstance(
        table.options.effort, Table
    ):
        warnings.warn(say("unequal-parts"), DataWarning, stacklevel=2)
    return parts


def _load(source: Any, given: dict[str, Any]) -> Table:
    known = list(vars(Options()))
    if unknown := [name for name in given if name not in known]:
        raise TypeError(f"read() has no option {unknown[0]!r}. It has: {', '.join(known)}.")
    options = Options(**{name: value for name, value in given.items() if value is not None})
    table = _to_table(source, options)
    if options.layout == "mark" and not table.with_role("history_column"):
        options.forbid(["layout"], "anything but text, when it is mark")
    table.options.forbid(["n_groups"], "any file but MARK's")
    table = wide.to_rows(care3.name_columns(table))
    table = Table(table.columns, replace(table.options, effort=_load_effort(table)))
    return select_rows(table, options.where)


def _load_effort(table: Table) -> Any:
    """Give the effort as None (look for it), False (use none), a column's name, or a table."""
    effort, options = table.options.effort, table.options
    if effort is None or effort is False:
        return effort
    if isinstance(effort, str | int):
        if table.matching(effort):
            return effort
        if str(effort).lower() == "none":
            return False
        if re.fullmatch(r"[\d.]+(, ?[\d.]+)+", str(effort)):
            effort = str(effort).split(",")
        elif not os.path.exists(os.path.expanduser(str(effort))):  # noqa: PTH110, PTH111
            refuse("no-effort", name=effort, columns=table)
    shared = {name: getattr(options, name) for name in ("date_order", "time_covariates")}
    if isinstance(effort, list | tuple | np.ndarray | pd.Series):
        effort = pd.DataFrame({"effort": effort})
    else:
        shared["decimal"] = options.decimal
    with about("in-effort-table"):
        found = _to_table(effort, Options(**shared))
    names = [name for name in options.time_covariate_names() if found.matching(name)]
    return found.assign("time_covariates", [found.find(n, "time_covariates") for n in names])


def _to_table(source: Any, options: Options) -> Table:
    if isinstance(source, pd.DataFrame) or hasattr(source, "get_columns"):
        options.forbid(["sheet", "header_row", "encoding", "separator"], "a DataFrame")
        return frame_to_table(source, options)
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        refuse("bad-source", kind=type(source).__name__)
    content = load(source)
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        return to_table(read_workbook(content, options.sheet), None, options)
    options.forbid(["sheet"], "a file that is not a workbook")
    text = decode(content, options.encoding)
    is_inp = str(getattr(source, "name", source)).lower().endswith((".inp", ".inp.gz"))
    if options.layout == "mark" or (not options.layout and (is_inp or looks_like_mark(text))):
        return mark_to_table(text, options)
    return to_table(*split_text(text, options.separator), options)


def _read_table(table: Table) -> CaptureData:
    table = assign_roles(table)
    layout = recognise(table)
    data = _READERS.get(layout, captures.read_captures)(table)
    if data.kind != "times":
        table.options.forbid(["min_gap"], f"{data.kind}, which have no times")
    if data.kind == "counts":
        given = ["time_covariates", *["effort"] * bool(table.options.effort)]
        table.options.forbid(given, "counts, which have no times")
    return data.with_notes(_summary(layout if layout in _READERS else data.kind, data))


def _issue(data: CaptureData, log: dict[str, bool], prefix: str = "") -> CaptureData:
    for text in filter(log.get, log):
        warnings.warn(prefix + text, DataWarning, stacklevel=3)
    return data.with_notes(*log)


def _summary(layout: str, data: CaptureData) -> str:
    tau = f"{data.tau:,.0f}" if data.tau >= 100 else f"{data.tau:.3g}"
    length = {
        "times": f", a study of length {tau}" + " (assumed)" * data.tau_assumed,
        "occasions": f", {counted(int(data.tau), 'occasion')}",
        "counts": "",
    }[data.kind]
    covariates = []
    for name, values in data.covariates.items():
        is_numeric = pd.api.types.is_numeric_dtype(values)
        levels = "numbers" if is_numeric else listing(sorted(map(quote, values.dropna().unique())))
        covariates.append(f"{quote(name)[1:-1]} ({levels})")
    sizes = {"animals": data.n_animals, "captures": data.n_captures, "length": length}
    found = "; ".join(covariates) or "none"
    return say("summary", description=LAYOUTS[layout], layout=layout, covariates=found, **sizes)
