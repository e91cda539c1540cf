"""Workbooks and data frames, whose typed cells are written as the text that a CSV file holds."""

import datetime as dt
import io
import re
import warnings
import zipfile
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from crlib.errors import DataError
from crlib.readers.limits import check_size
from crlib.readers.messages import listing, note, quote, refuse, warn
from crlib.readers.options import Options
from crlib.readers.sources.grid import find_records, settle
from crlib.readers.table import Column, Table, trim
from crlib.readers.vocabulary import UNSAVED, is_value

# Beyond 15 digits a spreadsheet or a float has rounded the number, and a tag with it.
_EXACT_BELOW = 1e15


def as_text(value: object) -> str:
    """Write one cell. A duration gets a sign, which tells it from a clock time."""
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, float | np.floating):
        if abs(number := float(value)) >= _EXACT_BELOW:
            return f"{number:.14E}"
        return "" if np.isnan(number) else repr(number).removesuffix(".0")
    if isinstance(value, dt.timedelta):
        minutes, rest = divmod(abs(value), dt.timedelta(minutes=1))
        sign = "-" if value.days < 0 else "+"
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{rest.total_seconds():09.6f}"
    return str(value)


def frame_to_table(frame: Any, options: Options) -> Table:
    """Turn a pandas or polars frame into a table. Messages name its rows by their index."""
    if not isinstance(frame, pd.DataFrame):
        frame = pd.DataFrame({series.name: _from_polars(series) for series in frame.get_columns()})
    if frame.empty:
        refuse("no-records")
    check_size(len(frame), "rows", "The DataFrame")
    check_size(frame.size, "cells", "The DataFrame")
    is_unnamed = frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    rows, levels = frame.index.to_numpy(), [name or "" for name in frame.index.names]
    is_labelled = any(levels) or not pd.api.types.is_integer_dtype(frame.index)
    if is_labelled and not set(levels) & set(frame.columns):
        frame = frame.reset_index(names=levels, allow_duplicates=True)
    columns = []
    for at, (name, series) in enumerate(frame.items(), start=1):
        # Cells such as lists cannot be compared until they are text.
        cells = series.map(as_text) if series.dtype == object else series
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        texts = np.array([as_text(value) for value in distinct.tolist()], dtype=object)
        heading = "" if is_unnamed and isinstance(name, int) else trim(as_text(name))
        column = Column.from_cells(heading, at, "", texts[codes], rows)
        columns.append(replace(column, levels=series.dtype if series.dtype == "category" else None))
    table = settle(columns, options, typed=True)
    return table.take(find_records(table))


def _from_polars(series: Any) -> Any:
    """Go through Python's own types, since polars needs pyarrow to make a pandas frame."""
    if str(series.dtype).startswith(("Categorical", "Enum")):
        order = getattr(series.dtype, "categories", None) if "Enum" in str(series.dtype) else None
        return pd.Categorical(series.to_list(), None if order is None else list(order))
    return pd.Series(series.to_list(), dtype=object)


def read_workbook(content: bytes, sheet: str | int | None) -> list[list[str]]:
    """Read the chosen sheet, or the only one that holds a table."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
            check_size(unpacked, "bytes", "Unpacked, the workbook")
            has_formulas = any(b"</f>" in archive.read(name) for name in archive.namelist())
        # openpyxl warns of styles and extensions that it cannot keep. Only values matter here.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            chosen = _choose_sheet(book.worksheets, sheet)
            written = load_workbook(io.BytesIO(content), read_only=True) if has_formulas else None
            return _rows(chosen, written and written[chosen.title])
    except DataError:
        raise
    except Exception:  # a damaged workbook can fail in any of openpyxl's parsers
        refuse("other-format", what="not an .xlsx workbook, or is damaged")


def _choose_sheet(sheets: list[Any], wanted: str | int | None) -> Any:
    if wanted is not None:
        found = [sheet for sheet in sheets if sheet.title.casefold() == str(wanted).casefold()]
        found += [sheet for at, sheet in enumerate(sheets, start=1) if str(at) == str(wanted)]
        if not found:
            refuse("no-sheet", wanted=wanted, titles=listing([quote(s.title) for s in sheets], 12))
        note("sheet", title=found[0].title)
        return found[0]
    tops = {sheet: _rows(sheet, most=50) for sheet in sheets}
    filled = [sheet for sheet in sheets if any(tops[sheet])] or sheets[:1]
    records = {s: sum(any(is_value(cell.strip()) for cell in row) for row in tops[s]) for s in tops}
    tables = [sheet for sheet in filled if records[sheet] > 1] or filled
    if len(tables) > 1:
        titles = listing([quote(sheet.title) for sheet in tables], 12)
        refuse("which-sheet", titles=titles, first=tables[0].title)
    if others := [sheet.title for sheet in filled if sheet is not tables[0]]:
        warn("other-sheets", title=tables[0].title, others=others)
    return tables[0]


def _rows(sheet: Any, written: Any = None, most: int | None = None) -> list[list[str]]:
    """Read a sheet's saved values. `written` is the same sheet with its formulas."""
    # The size that a sheet declares is often wrong, in either direction.
    for each in filter(None, [sheet, written]):
        each.reset_dimensions()
    rows, cells, formulas = [], 0, written and written.iter_rows()
    for row in sheet.iter_rows(max_row=most):
        texts = list(map(_cell_text, row, next(formulas) if formulas else row))
        check_size(cells := cells + len(texts), "cells", "The sheet")
        while texts and not texts[-1]:
            texts.pop()
        rows.append(texts)
    return rows


def _cell_text(cell: Any, written: Any) -> str:
    value = cell.value
    if value is None and cell.data_type == "n" and written.data_type == "f":
        return UNSAVED
    if type(value) in (int, float):
        # A format such as 000 is how a sheet shows 007, or a history with leading zeros.
        is_padded = value == int(value) and re.fullmatch("00+", cell.number_format or "")
        return as_text(float(value)).zfill(len(cell.number_format) if is_padded else 0)
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return str(value if "h" in cell.number_format.lower() else value.date())
    return as_text(value)
