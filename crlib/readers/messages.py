"""What the readers say, filled in from messages.txt, and the record of what was done.

There, `name` or `name=value` in backticks is an option, spelled as the caller would type it, and
{field} is a value. After a colon, "quote" quotes it, "rows" lists rows, "n" writes 1,200, and a
noun counts, as in "3 animals". A list is cut short after its first few items.
"""

import json
import re
import shlex
from collections.abc import Iterator
from configparser import ConfigParser
from contextlib import contextmanager
from contextvars import ContextVar
from importlib.resources import files
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from crlib.errors import DataError

_sections = ConfigParser(interpolation=None)
_sections.read_string((files("crlib.readers") / "messages.txt").read_text(encoding="utf-8"))
MESSAGES = {key: text for section in _sections.values() for key, text in section.items()}
_FIELD = re.compile(r"`(\w+)(?:=([^`]+))?`|\{(\w+)(?::(\w+))?\}")
_AS_FLAGS: ContextVar[bool] = ContextVar("options_as_flags", default=False)
_LOG: ContextVar[dict[str, bool]] = ContextVar("log")
_LONGEST_QUOTE = 40


@contextmanager
def options_as_flags() -> Iterator[None]:
    """Make messages say ``--date-order dmy`` rather than ``date_order="dmy"``."""
    token = _AS_FLAGS.set(True)
    try:
        yield
    finally:
        _AS_FLAGS.reset(token)


@contextmanager
def recording(earlier: dict[str, bool] | None = None) -> Iterator[dict[str, bool]]:
    """Collect the notes made within, each with whether it is also a warning."""
    token = _LOG.set(dict(earlier or {}))
    try:
        yield _LOG.get()
    finally:
        _LOG.reset(token)


@contextmanager
def about(key: str) -> Iterator[None]:
    """Put any refusal made within into another message, which says what file it is about."""
    try:
        yield
    except DataError as error:
        refuse(key, problem=error)


def note(key: str, is_warning: bool = False, **values: Any) -> None:
    """Record how something was read."""
    _LOG.get()[say(key, **values)] = is_warning


def warn(key: str, **values: Any) -> None:
    """Record something merged, left out or in doubt."""
    note(key, is_warning=True, **values)


def refuse(key: str, **values: Any) -> NoReturn:
    """Stop reading, and say why."""
    raise DataError(say(key, **values)) from None


def say(key: str, **values: Any) -> str:
    """Fill in a message."""

    def fill(found: re.Match[str]) -> str:
        name, example, field, style = found.groups()
        if name:
            return option(name, values[example[1:-1]] if example and "{" in example else example)
        return _show(values[field], style)

    return _FIELD.sub(fill, " ".join(MESSAGES[key].split()))


def _show(value: Any, style: str | None) -> str:
    if style == "rows":
        rows = pd.unique(pd.Series(value))
        return f"row{'s' * (len(rows) > 1)} {listing(rows)}"
    if isinstance(value, list | np.ndarray):
        return listing([_show(item, style) for item in value])
    if style == "n":
        return f"{value:,.0f}"
    if style:
        return quote(value) if style == "quote" else counted(int(value), style)
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def option(name: str, value: Any = None) -> str:
    """Spell an option, with an example value or column, as the caller would type it."""
    value = getattr(value, "handle", value)
    if isinstance(value, list):
        value = [getattr(item, "handle", item) for item in value]
    if not _AS_FLAGS.get():
        typed = f"{name}={json.dumps(value, ensure_ascii=False, default=str)}"
        typed = f"`{name}=`" if value is None else typed
        return f"{typed} in crlib.readers.read_each" if name == "by" else typed
    flag = "--" + name.replace("_", "-")
    if isinstance(value, dict):
        return " ".join(option(name, f"{column}={text}") for column, text in value.items())
    if name == "where" and isinstance(value, list):
        return " ".join(option(name, condition) for condition in value)
    text = printable(",".join(map(str, value)) if isinstance(value, list) else value)
    # Names come from the file, and will be pasted into a shell.
    if not re.fullmatch(r"[-\w.,:/=]+", text):
        text = shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"'
    return flag if value is None else f"{flag} {text}"


def quote(text: object) -> str:
    """Quote a cell on one short line."""
    shown = printable(text)
    return f'"{shown[: _LONGEST_QUOTE - 3]}..."' if len(shown) > _LONGEST_QUOTE else f'"{shown}"'


def printable(text: object) -> str:
    """Remove the control codes that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in str(text))


def listing(items: Any, most: int = 6) -> str:
    """Join the first few items, and count the rest."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    """Write "1 row" or "2 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
