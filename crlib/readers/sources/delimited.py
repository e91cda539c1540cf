"""From text, delimited or set out in columns, to rows of cells."""

import csv
import io
import re
from itertools import islice, pairwise, zip_longest

from crlib.readers.limits import check_size
from crlib.readers.messages import refuse
from crlib.readers.table import Grid
from crlib.readers.vocabulary import count_known_names, key

# In order of preference: a comma or a space is often part of a cell, and the others seldom are.
_SEPARATORS = "\t;|,"
_SPELLED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DECIMAL_COMMA = re.compile(r"(?<!\S)[-+]?\d+,\d+(?!\S)")
_QUOTED = re.compile('"[^"]*"')
_RULER = re.compile(r" *[-=]{2,}( +[-=]{2,})+ *")
_SAMPLE_LINES = 200


def split_text(text: str, separator: str | None) -> tuple[Grid, str]:
    """Split text into cells at the given separator, or at the one that it plainly uses."""
    check_size(text.count("\n"), "rows")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    separator = _SPELLED.get(separator, separator) if separator else _detect_separator(text)
    if len(separator) != 1 or separator in '"\n\r':
        refuse("bad-separator")
    if separator == " ":
        lines = text.split("\n")
        if rows := _fixed_width(lines):
            return rows, "\t"
        # The space in "# Session" must not make the comment mark a cell of its own.
        text = re.sub("(?m)^# ", "#\xa0", "\n".join(" ".join(line.split()) for line in lines))
        text = re.sub(" # .*", "", text) if text.startswith("#") else text
    elif '" ' in text:
        text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    check_size(text.count(separator), "cells")
    return _parse(text, separator), separator


def _fixed_width(lines: list[str]) -> Grid | None:
    """Cut lines where a ruler of dashes shows, or where spaces run down between all the cells."""
    top = lines[:_SAMPLE_LINES]
    if ruler := next(filter(_RULER.fullmatch, top), None):
        first, outline = max(top.index(ruler) - 1, 0), ruler
    else:
        known = [count_known_names(re.split("  +", line.strip())) for line in top]
        first = known.index(max(known))
        block = list(filter(str.strip, lines[first : first + 10 * _SAMPLE_LINES]))
        if max(known) < 2 or len({len(line.split()) for line in block}) == 1:
            return None
        used = zip_longest(*block, fillvalue=" ")
        outline = re.sub("(?<=-) (?=-)", "-", "".join(" -"[set(at) != {" "}] for at in used))
        if len(outline.split()) != len(re.split("  +", block[0].strip())):
            return None
    starts = [0, *[gap.end() for gap in re.finditer(r"(?<=\S) +(?=\S)", outline)], None]
    cut = [[line[a:b] for a, b in pairwise(starts)] * (line != ruler) for line in lines[first:]]
    return [[line] for line in lines[:first]] + cut


def _parse(text: str, separator: str) -> Grid:
    # Unlike pandas, the csv module shows which rows were short.
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[tuple[str, ...]] = []
    try:
        rows.extend(map(tuple, reader))  # the garbage collector would go over lists again and again
    except csv.Error:
        line, most = text.split("\n")[reader.line_num - 1], csv.field_size_limit()
        refuse("long-cell" if len(line) > most else "stray-quote", row=len(rows) + 1, most=most)
    for number, row in enumerate(rows if reader.line_num > len(rows) else [], start=1):
        if any("\n" in cell and cell.count(separator) >= max(len(row) - 1, 1) for cell in row):
            refuse("stray-quote", row=number)
    return rows


def _detect_separator(text: str) -> str:
    filled = (line[:20_000] for line in io.StringIO(text[:2_000_000]) if line.strip())
    lines = [_QUOTED.sub(lambda q: key(q[0]) or "_", t) for t in islice(filled, _SAMPLE_LINES)]
    data = [line for line in lines if not line.startswith("#")] or lines
    # Columns set out with spaces may have commas only inside their numbers.
    commas = [line for line in data if "," in line]
    is_decimal = all(len(t.split()) > 1 and "," not in _DECIMAL_COMMA.sub("", t) for t in commas)
    candidates: list[tuple[bool, bool, int, str]] = []
    for separator in _SEPARATORS.rstrip("," * is_decimal):
        share = sum(separator in line.strip(" \n") for line in data) / max(len(data), 1)
        names = max((count_known_names(line.split(separator)) for line in lines[:30]), default=0)
        if share >= 0.5 or (share > 0 and names > 1):
            candidates.append((names > 1, share > 0.7, -len(candidates), separator))
    if candidates:
        return max(candidates)[-1]
    spaced = sum(len(line.split()) > 1 for line in data[1:] or data)
    return " " if spaced > len(data[1:] or data) / 2 else "\t"
