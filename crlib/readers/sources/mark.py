"""Program MARK's .inp files, as a table of history strings with frequencies and covariates."""

import re
from dataclasses import replace
from statistics import mode

import numpy as np

from crlib.readers.limits import check_size
from crlib.readers.messages import note, refuse, warn
from crlib.readers.numbers import to_numbers
from crlib.readers.options import ROLE_OPTIONS, Options
from crlib.readers.sources.grid import settle
from crlib.readers.table import Column, Table

_COMMENT = re.compile(r"/\*.*?(\*/|\Z)", re.DOTALL)
_STATEMENT = re.compile(r"(?im)^[ \t]*(glabel|proc |time +interval|icovariates|strata)[^;]*;")
_RECORD = re.compile(r"[01.]{2,}([ \t]+[-+\d.,eE]+)+[ \t]*;[ \t]*$", re.MULTILINE)
OWN_OPENING = "/* Encounter histories from crlib."
_GROUP_LABEL = re.compile(r"(?i)glabel\s*\(\s*(\d+)\s*\)\s*=\s*([^;]+);")
# "groups=2" is a statement about the file, and "age groups = 3 classes" is not.
_GROUPS = re.compile(r"(?i)(?<!\bage )(?<!\bsize )\bgroups\s*=\s*(\d{1,6})\b")


def looks_like_mark(text: str) -> bool:
    """Recognise the format in a file that is not called .inp."""
    return _RECORD.match(_STATEMENT.sub("", _COMMENT.sub(" ", text[:100_000])).lstrip()) is not None


def mark_to_table(text: str, options: Options) -> Table:
    """Give each group in each record a row of its own. Groups become the column ``group``."""
    options.forbid([*ROLE_OPTIONS, "header_row", "separator"], "an .inp file")
    history, *rest = settle(_split(text), options).columns
    labels = {int(number): label.strip() for number, label in _GROUP_LABEL.findall(text)}
    n_groups = _count_groups(text[:5000], rest, max(labels, default=0), options)
    stated = re.search(r"(?i)\boccasions\s*=\s*(\d+)", text[:5000])
    if stated and int(stated[1]) != (length := len(history.values[0])):
        warn("stated-occasions", stated=stated[1], length=length)
    entries = np.column_stack([to_numbers(column) != 0 for column in rest[:n_groups]])
    entries[~entries.any(axis=1), 0] = True  # so that a record with no animals is reported
    row, group = np.nonzero(entries)
    sizes = np.column_stack([column.texts for column in rest[:n_groups]])[row, group]
    frequency = replace(rest[0].take(row).filled_with(sizes), marks=history.marks)
    columns = [
        replace(history.take(row), role="history_column"),
        replace(frequency, role="frequency_column", place=str(2 if n_groups == 1 else "2 on")),
    ]
    if n_groups > 1:
        names = [labels.get(number + 1, f"group {number + 1}") for number in group.tolist()]
        columns.append(Column.from_cells("group", 3, "", names, frequency.rows))
        note("pooled-groups", n=n_groups)
    # crlib.write keeps the names of the covariates, and the tags, in comments.
    own = text if text.startswith(OWN_OPENING) else ""
    called = dict(re.findall(r"(?m)^/\* Covariate (\d+): (.+) \*/$", own))
    for at, column in enumerate(rest[n_groups:], start=1):
        columns.append(replace(column.take(row), name=called.get(str(at), f"z{at}")))
    columns[2:] = [replace(column, role="covariate") for column in columns[2:]]
    if len(tags := re.findall(r"(?m)^/\* (.+) \*/ [01]+\s", own)) == len(row) == len(set(tags)):
        tag = Column.from_cells("", 0, "0", tags, frequency.rows)
        columns.append(replace(tag, role="id_column"))
    return Table(columns, replace(options, layout="mark", n_groups=None, n_covariates=None))


def _split(text: str) -> list[Column]:
    def blank_out(found: re.Match[str]) -> str:
        if not found[1]:
            refuse("open-comment", row=text.count("\n", 0, found.start()) + 1)
        return " " + "\n" * found[0].count("\n")

    check_size(text.count(";"), "rows")
    text = _STATEMENT.sub(blank_out, _COMMENT.sub(blank_out, text))
    records = {found.start(): found[0].split() for found in re.finditer(r"[^;\s][^;]*", text)}
    rows = np.searchsorted([end.start() for end in re.finditer("\n", text)], list(records)) + 1
    if not records:
        refuse("no-records")
    if not text.rstrip().endswith(";"):
        warn("last-semicolon", row=rows[-1])
    width = mode(map(len, records.values()))
    check_size(width, "columns")
    for fields, row in zip(records.values(), rows, strict=True):
        if len(fields) != width or width < 2:
            refuse("bad-record", row=row, text=fields[0], n=len(fields), width=max(width, 2))
    columns = enumerate(zip(*records.values(), strict=True), start=1)
    return [Column.from_cells("", at, str(at), cells, rows) for at, cells in columns]


def _count_groups(opening: str, columns: list[Column], labelled: int, options: Options) -> int:
    """The format does not mark where frequencies end and covariates begin."""
    stated = _GROUPS.findall(opening)
    is_agreed = len({*stated, *re.findall(r"(?i)\b(\d+) groups\b(?!\s*=)", opening)}) == 1
    n_groups = options.n_groups or (int(stated[0]) if stated and is_agreed else labelled)
    if options.n_covariates is not None:
        n_groups = len(columns) - options.n_covariates
    elif not n_groups:
        values = np.nan_to_num(np.column_stack([to_numbers(column) for column in columns]))
        n_groups = max(int(np.cumprod((values % 1 == 0).all(axis=0)).sum()), 1)
        if n_groups > 1 and (np.count_nonzero(values[:, :n_groups], axis=1) != 1).any():
            refuse("which-groups", n=len(columns))
    if not 1 <= n_groups <= len(columns) or options.n_groups not in (None, n_groups):
        refuse("bad-groups", n=len(columns))
    note("groups", groups=n_groups, rest=len(columns) - n_groups)
    return n_groups
