"""What every layout shares: tags, deaths, covariates, and the warning about pooling."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from crlib.arrays import Flags, Floats, Integers
from crlib.data import CaptureData
from crlib.readers.layouts.covariates import read_covariates
from crlib.readers.messages import listing, quote, refuse, warn
from crlib.readers.numbers import to_numbers
from crlib.readers.options import Options, as_list
from crlib.readers.table import Column, Table
from crlib.readers.vocabulary import MISSING, NO, POPULATION, UNSAVED, YES, key

_ROUNDED = re.compile(r"\d[.,]\d+E\+[1-9]\d")
_NOT_A_TAG = re.compile(
    r"(?i)(un|not?[-_ ]?)(tag(ged)?|mark(ed)?|ring(ed)?|band(ed)?|id(entified)?|read(able)?)"
    r"|unk|none|new|escaped?|unassigned|\?+|0{4,}"
)
# Tags and ticks are removed too, so "removed" counts only as the first word.
_DEAD = re.compile(
    r"(?i)not (released|returned)|(?!not?\b|alive)"
    r"(removed|.*\b(dead|died|deceased|death|killed|mort(ality)?|euthani[sz]ed|sacrificed))\b.*"
)
_ALIVE = MISSING | NO | {"alive", "live", "released", "processed", "escaped", "ok"}
_SURVIVED = "alive|(released|returned)(alive)?|survived"


def untagged_rows(tags: Column, options: Options) -> Flags:
    """Mark and report the rows that have no tag."""
    if (untagged := tags.among(["", *as_list(options.untagged)])).all():
        refuse("no-tags", column=tags)
    tags.warn(untagged, "untagged")
    return untagged


def with_tags(table: Table, tags: Column) -> tuple[Table, Column]:
    """Leave out the rows with no tag, and give the other columns and the tags, as typed."""
    keep = ~untagged_rows(tags, table.options)
    table, tags = table.without(tags).take(keep), tags.take(keep)
    tags.refuse(tags.test(_ROUNDED.fullmatch) | tags.among(UNSAVED), "rounded", what="tag")
    doubtful = tags.missing() | tags.test(_NOT_A_TAG.fullmatch)
    tags.warn(doubtful, "doubtful-tag", words=tags.take(doubtful).values.tolist())
    loose = pd.Series(["".join(tag.split()).casefold().lstrip("0") for tag in tags.values])
    if (alike := loose.duplicated(keep=False)).any():
        first_rows = tags.rows[np.unique(tags.codes, return_index=True)[1]]
        order = loose[alike].sort_values(kind="stable").index
        shown = [f"{quote(tags.values[at])} (row {first_rows[at]})" for at in order]
        warn("alike-tags", column=tags, tags=shown)
    return table, tags


def complete(
    data: CaptureData, spare: Table, animal: Integers, times: Floats, signed: Column | None
) -> CaptureData:
    """Add what the spare columns say of the animals. `animal` is each row's place in `data`.

    A negative number in `signed` marks a death.
    """
    _check_for_pooling(spare, data.n_animals)
    own_times = pd.Series(times).groupby(animal)
    first, last = (own_times.transform(end).to_numpy() for end in ("min", "max"))
    deaths = _read_fates(spare, times > first, is_last := times == last)
    covariates = read_covariates(spare.without(*deaths), animal, np.lexsort((times, animal)))
    data = replace(data, covariates=covariates.set_axis(data.animals))
    for column, marked in (deaths | {signed: to_numbers(signed) < 0} if signed else deaths).items():
        column.warn(marked & ~is_last, "not-last")
        column.refuse(marked & is_last & (spare.options.removals == "refuse"), "refused-death")
        column.warn(marked & is_last, "deaths", animals=len(set(animal[marked & is_last])))
        data = data.with_removed(data.animals[animal[marked & is_last]])
    return _without_removed(data) if spare.options.removals == "drop" and data.n_removed else data


def _read_fates(spare: Table, is_recapture: Flags, is_last: Flags) -> dict[Column, Flags]:
    fates, words = spare.with_role("fate_column") or spare.with_role("fate"), spare.options.dead
    for column in [] if spare.options.fate_column else spare.without(*fates).called(_SURVIVED):
        # "Released" can also mean captive-bred, or newly marked. It is surely a fate only if
        # recaptures say both yes and no, and no animal comes back after a no.
        if is_last[says_no := column.among(NO)].all() and len(set(says_no[is_recapture])) == 2:
            fates.append(column)
        else:
            column.warn(says_no, "maybe-kept")
    if not fates:
        spare.options.forbid(["dead"], "a table with no fate column")
        for column in (column for column in spare.free if len(column.values) < 30):
            column.warn(column.test(_DEAD.fullmatch), "maybe-deaths")
    found = {}
    for column in fates:
        # Under "dead", a 1 or a yes is a death. Under "fate", it could be any code.
        dead, alive = YES if _DEAD.fullmatch(column.name.rstrip("s")) else (), _ALIVE
        if re.fullmatch(_SURVIVED, key(column.name)):
            dead, alive = NO, _ALIVE | YES
        found[column] = column.test(_DEAD.fullmatch) | column.among([*dead, *as_list(words)])
        unknown = ~found[column] & ~column.among(alive) & (not words)
        column.warn(unknown, "unknown-fates", words=column.take(unknown).values)
    return found


def _without_removed(data: CaptureData) -> CaptureData:
    if not (keep := ~data.animals.isin(data.removed)).any():
        refuse("none-left")
    warn("dropped-deaths", n=data.n_removed)
    labels = data.animals[: keep.sum()] if data.animals.dtype.kind == "i" else data.animals[keep]
    records, covariates = data.records.repeat(keep * 1), data.covariates[keep].set_axis(labels)
    return replace(data, records=records, animals=labels, covariates=covariates, removed=labels[:0])


def _check_for_pooling(spare: Table, animals: int) -> None:
    # A secr file with no header begins with the session.
    sessions = [column for column in spare.free if not spare.has_header and column.position == 1]
    pooled = {}
    for column in sessions + spare.called(POPULATION, "other"):
        if 1 < len(values := column.take(~column.missing()).values) < animals:
            pooled[column] = f"{column} has {listing([quote(text) for text in values], 3)}"
    if pooled:
        rows = pd.DataFrame({c.handle: pd.Series(c.texts).mask(c.missing()) for c in pooled})
        commonest = rows.value_counts().index.to_frame().head(1).to_dict("records")
        example, found = next(iter(commonest), None), "; ".join(pooled.values())
        warn("pooled", found=found, example=example, column=next(iter(pooled)))
