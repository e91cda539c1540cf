"""Files that leave crlib: histories for other programs, and the safe way to save any text."""

import csv
import errno
import io
import os
import re
import secrets
import shutil
import textwrap
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from crlib.data import CaptureData
from crlib.data.covariates import encode
from crlib.errors import DataError, DataWarning
from crlib.readers import read
from crlib.readers.messages import listing, printable, quote
from crlib.readers.sources.mark import OWN_OPENING

Destination = str | os.PathLike[str]

_FORMULA = re.compile(r"[\t\r]|\s*[-+=@＝＋－＠]")
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")
_MARK_WIDTH = 240  # MARK reads no longer line, but a record may take several.


def write(data: CaptureData, path: Destination, *, covariates: Sequence[str] | None = None) -> None:
    """Save encounter histories for Program MARK (``.inp``) or for Rcapture (``.csv``).

    `crlib.read` gives the same histories, deaths and covariates back from either file.

    A ``.csv`` file begins with a 0/1 column for each occasion, which is the matrix that Rcapture
    takes. The tags, the covariates and a column ``dead`` follow, if there are any.

    An ``.inp`` file has one group and a record for each animal, whose frequency is −1 if it died.
    MARK takes only numbers, so categories become 0/1 indicators. Tags and the covariates' names go
    in comments, which `crlib.read` reads back.

    Parameters
    ----------
    data
        Captures on occasions. Cut capture times first, with ``data.discretise(t)``.
    path
        The file. One that exists may be where the data came from, so it is never changed,
        unless it is an ``.inp`` file that `write` made.
    covariates
        Those to write. The default is all; ``[]`` means none.

    Raises
    ------
    DataError
        If the data have no histories, or the format cannot hold them.

    Warns
    -----
    DataWarning
        For what the file leaves out, such as the effort, or what will not be read back the same.

    Examples
    --------
    >>> import crlib
    >>> crlib.write(crlib.datasets.deer_mice(), "deer-mice.inp")  # doctest: +SKIP
    """
    target = output_path(path)
    if (suffix := target.suffix.lower()) not in (".inp", ".csv"):
        raise DataError(f"End the name in .inp for MARK or .csv for Rcapture, not {quote(path)}.")
    data = _with_histories(data)
    data = replace(data, covariates=data.select_covariates(covariates))
    text = _for_mark(data) if suffix == ".inp" else _for_rcapture(data)
    _refuse_other_data(target, text)
    cautions = _read_back(text, data, is_mark=suffix == ".inp")
    for what, steps in [("effort", data.effort), ("time covariates", data.time_covariates)]:
        cautions += [f"The file has no place for the {what}."] * (steps is not None)
    save_whole(target, text)
    for caution in cautions:
        warnings.warn(caution, DataWarning, stacklevel=2)


def _with_histories(data: CaptureData) -> CaptureData:
    if not isinstance(data, CaptureData):
        raise DataError(f"Expected CaptureData, not {type(data).__name__}. Use crlib.read first.")
    if data.kind != "occasions":
        advice = " Cut them into t occasions with data.discretise(t)." * (data.kind == "times")
        raise DataError(f"Histories need occasions, and these data are {data.kind}.{advice}")
    # The totals of two samples, or of removals, leave no doubt about the histories.
    return replace(data, has_records=True) if data.tau <= 2 or not data.n_recaptures else data


def _has_tags(data: CaptureData) -> bool:
    return not data.animals.equals(pd.RangeIndex(1, data.n_animals + 1))


def _for_rcapture(data: CaptureData) -> str:
    table = data.histories().add_prefix("occasion_")
    if _has_tags(data):
        table["animal"] = data.animals.astype(str)
    table = pd.concat([table, data.covariates], axis=1)
    if data.n_removed:
        dead = np.where(data.animals.isin(data.removed), "yes", "no")
        table.insert(table.shape[1], "dead", dead, allow_duplicates=True)
    return spreadsheet_text([list(table), *table.astype(object).to_numpy()])


def _for_mark(data: CaptureData) -> str:
    if gaps := [quote(name) for name, values in data.covariates.items() if values.isna().any()]:
        raise DataError(
            f"MARK takes no missing values, and there are some in {listing(gaps)}. Fill them in, "
            "choose other covariates with covariates=, or write data.drop_missing()."
        )
    columns = encode(data.covariates)
    lines = [f"{OWN_OPENING} occasions={data.n_occasions} groups=1 */"]
    lines += [_comment(f"Covariate {at}: {name}") for at, name in enumerate(columns, start=1)]
    tags = [_comment(tag) + " " for tag in data.animals] if _has_tags(data) else None
    signs = np.where(data.animals.isin(data.removed), "-1", "1")
    for at, history in enumerate(data.histories().to_numpy().astype(str)):
        numbers = [np.format_float_positional(x[at], trim="-") for x in columns.values()]
        record = (tags[at] if tags else "") + " ".join(["".join(history), signs[at], *numbers])
        lines += textwrap.wrap(
            f"{record};", _MARK_WIDTH, break_long_words=False, break_on_hyphens=False
        )
    return "\n".join(lines) + "\n"


def _comment(text: object) -> str:
    """Leave nothing inside that would end the comment, or pass for one of MARK's statements."""
    return "/* " + re.sub(r"[*;=\s]+", " ", str(text)).strip() + " */"


def _refuse_other_data(target: Path, text: str) -> None:
    found = target.read_text("utf-8", errors="replace") if target.is_file() else ""
    if len(found.splitlines()) > 1 and found != text and not found.startswith(OWN_OPENING):
        raise DataError(
            f"There is already a file {quote(target.name)}, which may hold your data. Give another "
            "name, or delete it first."
        )


def _read_back(text: str, data: CaptureData, *, is_mark: bool) -> list[str]:
    """Refuse a text from which `read` would get other captures, and list any lesser change."""
    advice = "A covariate's name may suggest another role: rename it, or leave it out."
    try:
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            back = read(io.StringIO(text), layout="mark" if is_mark else None)
    except DataError as error:
        raise DataError(f"The file could not be read back. {advice} {error}") from None
    if back.kind != data.kind or not np.array_equal(_fates(back), _fates(data)):
        raise DataError(f"The file would be read back with other captures or deaths. {advice}")
    if is_mark:
        return []
    changed = ["the tags"] * (list(map(str, data.animals)) != list(map(str, back.animals)))
    for name, values in data.covariates.items():
        if name not in back.covariates or not _are_same(values, back.covariates[name]):
            changed.append(quote(name))
    caution = (
        f"By default crlib.read will not give {listing(changed)} back unchanged. It sets some "
        "columns aside, and text that a spreadsheet would run was written after an apostrophe."
    )
    return [caution] * bool(changed)


def _fates(data: CaptureData) -> np.ndarray:
    return np.column_stack([data.histories(), data.animals.isin(data.removed)])


def _are_same(written: pd.Series, found: pd.Series) -> bool:
    if pd.api.types.is_numeric_dtype(found):
        numbers = pd.to_numeric(written.astype(object), errors="coerce").astype(float)
        return bool(np.allclose(numbers, found, rtol=1e-12, atol=0, equal_nan=True))
    return [_cell(x, shield=False) for x in written] == [_cell(x, shield=False) for x in found]


def spreadsheet_text(rows: Iterable[Iterable[object]]) -> str:
    """Write rows as CSV. Text that a spreadsheet would run as a formula follows an apostrophe."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object, *, shield: bool = True) -> str:
    if not isinstance(value, str):
        return "" if pd.isna(value) else str(value)
    is_formula = shield and _FORMULA.match(value) and not _NUMBER.fullmatch(value)
    return "'" * bool(is_formula) + printable(value)


def output_path(output: Destination) -> Path:
    """Expand a leading ~, and refuse a place where no file can be saved."""
    path = Path(os.path.expanduser(output))  # noqa: PTH111 (Path.expanduser fails on ~$name)
    if not path.parent.is_dir():
        raise DataError(f"There is no folder {quote(path.parent)} to save {quote(path.name)} in.")
    return path


def save_whole(path: Path, text: str) -> None:
    """Write a file beside `path` and then move it there, so that a failure loses nothing."""
    content = text.encode(errors="replace")
    if path.exists() and not path.is_file():  # A pipe or a device must not be replaced.
        path.write_bytes(content)
        return
    target = path.resolve()  # A link stays a link.
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
    draft = target.with_name(f".crlib-{secrets.token_hex(6)}")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
