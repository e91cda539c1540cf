"""Where each capture falls in the study: at a time since the start, or on an occasion."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from crlib.arrays import Flags, Floats, Integers
from crlib.readers.dates import DAY, Moments, parse_moment
from crlib.readers.layouts import effort_table
from crlib.readers.limits import check_size
from crlib.readers.messages import about, note, option, refuse, say, warn
from crlib.readers.numbers import is_number, numbers, whole_numbers
from crlib.readers.options import Options
from crlib.readers.table import Column, Table
from crlib.readers.vocabulary import place_in_series


@dataclass(frozen=True)
class Timeline:
    """Capture times, or occasion numbers from 1, and the study's length if it is known.

    ``unit`` is the seconds in one unit of time, if that is known, and ``origin`` is the number in
    the file that stands for time 0. If the captures are dated, ``days`` are their dates and
    ``dates`` are those of the occasions, or the study's start and end, all in days since 1970.
    ``place`` then puts other moments on the same scale as the times, as `Moments.local` does,
    and ``order`` is how the dates were written.
    """

    column: Column
    times: Floats
    length: float | None
    is_occasions: bool = False
    unit: float | None = None
    days: Floats | None = None
    dates: Floats | None = None
    place: Callable[[Moments, float], Floats] | None = None
    origin: float = 0
    order: str | None = None

    def on_dates(self, dates: Floats) -> "Timeline":
        """Give each occasion its date."""
        days = np.column_stack([dates, dates + 1]).ravel()
        edges = np.arange(1, len(days) + 1) // 2

        def place(moments: Moments, no_clock: float) -> Floats:
            return np.interp(moments.local(no_clock) / DAY, days, edges)

        return replace(self, dates=dates, place=place)

    def calendar(self) -> tuple[str, str] | None:
        """Write the study's first and last date or moment. Midnight ends the day before."""
        if self.dates is None:
            return None
        first, last = np.round(self.dates[[0, -1]] * DAY)
        return _show(first), _show(last - DAY * (not (self.is_occasions or last % DAY)))

    def take(self, keep: Flags | Integers) -> "Timeline":
        """Keep some of the captures."""
        days = None if self.days is None else self.days[keep]
        return replace(self, column=self.column.take(keep), times=self.times[keep], days=days)

    def inside(self, options: Options) -> Flags:
        """Mark the captures within the study, and refuse the rest unless told to drop them."""
        if self.length is not None and self.length <= 0:
            refuse("backwards")
        early, late = self.times < self.is_occasions, self.times > (self.length or math.inf)
        if options.outside == "refuse":
            ending = "end" if options.end is not None else "tau" if options.tau else "n_occasions"
            start, end = option("start"), options.spell(ending)
            if isinstance(options.effort, Table):
                start = start if options.start else option("effort")
                end = end if getattr(options, ending) else option("effort")
            self.column.refuse(early, "not-within", side="before the start", given=start)
            self.column.refuse(late, "not-within", side="after the end", given=end)
        self.column.note(early | late, "outside")
        return ~(early | late)


def from_numbers(column: Column, options: Options, unit: float | None = None) -> Timeline:
    """Read times that are plain numbers."""
    times = numbers(column, "a capture time")
    options.forbid(["n_occasions"], f"the times in {column}")
    start, end = _bounds(options, column, 0)
    if options.start is not None:
        note("origin", start=start)
    elif times.min() > times.max() / 2 and (len(times) >= 10 or times.min() > 10_000):
        warn("late-origin", first=times.min(), last=times.max())
    if len(times) > 3 * len(column.values) and not (times % 1).any():
        note("ties", column=column)
    times = times - start
    length = options.tau and float(options.tau) if end is None else end - start
    if length is None and (last := _end_of_effort(options, start)) >= times.max():
        length = last
    if length:
        # Neither subtraction nor float32's rounding may push a capture past the very end.
        times[(times > length * (1 - 1e-12)) & (times < length * (1 + 1.2e-7))] = length
    return Timeline(column, times, length, unit=unit, origin=start)


def from_occasions(column: Column, options: Options) -> Timeline:
    """Read occasions numbered from 1 or from the given start, or named as in "night 2"."""
    places = {text: place_in_series(text) or ("", 0) for text in column.values}
    series = {name for name, _ in places.values()}
    if len(series) == 1 and not series & {"", "word"} and not any(map(is_number, places)):
        column = column.rewrite(lambda text: str(places[text][1]))
    occasions = whole_numbers(column, "an occasion number", signed=True)
    first, end = _bounds(options, column, 1)
    if first % 1 or (end is not None and (end % 1 or end < first)):
        refuse("occasion-bounds")
    if options.start is None and not 0 < occasions.min() <= max(occasions.max() / 2, 10):
        column.refuse(occasions == occasions.min(), "first-occasion", first=int(occasions.min()))
    occasions = occasions - first + 1
    length = options.stated_occasions() if end is None else end - first + 1
    if length is None and (last := _end_of_effort(options, first - 1, True)) >= occasions.max():
        length = last
    if length is None:
        length = max(occasions.max(), 1)
        note("last-occasion", last=length, ending=option("n_occasions"))
    check_size(length, "occasions", f"In {column.where(occasions == occasions.max())}, the file")
    return Timeline(column, occasions, length, is_occasions=True, origin=first - 1)


def _end_of_effort(options: Options, origin: float, is_occasions: bool = False) -> float:
    """Give the last time or occasion in a table of effort, which may have caught nothing."""
    if not isinstance(options.effort, Table):
        return -math.inf
    with about("in-effort-table"):
        first, last = effort_table.find_times(options.effort)
        if (column := last or first) and not effort_table.is_dated(column):
            values = numbers(column, "a date, time or occasion") - origin
            # Days that are counted from 0 are named by their beginnings.
            is_from_0 = not (is_occasions or last or column.role == "time" or values.min())
            return float(values.max()) + is_from_0
    rows = len(first.values if first else options.effort.columns[0].rows)
    return rows if is_occasions else -math.inf


def _bounds(options: Options, column: Column, first: float) -> tuple[float, float | None]:
    for name in ("start", "end"):
        value = getattr(options, name)
        if value is not None and not np.isfinite(pd.to_numeric(str(value), errors="coerce")):
            refuse("not-numeric-boundary", given=option(name, str(value)), column=column)
    start = first if options.start is None else float(str(options.start))
    return start, None if options.end is None else float(str(options.end))


class Calendar:
    """Dates and clock times, with the study's start and end if they were given."""

    def __init__(self, column: Column, moments: Moments, options: Options) -> None:
        if np.isfinite(moments.date).any() and not (moments.clock > 0).any():
            moments = replace(moments, clock=np.full(len(moments.clock), np.nan))
        self.column, self.moments, self.options = column, moments, options
        self.start = parse_moment("start", options.start, moments.order)
        self.end = parse_moment("end", options.end, moments.order)
        self.zones = np.unique(moments.zone[~np.isnan(moments.zone)])
        self.is_scheduled = False
        if isinstance(options.effort, Table) and np.isfinite(moments.date).all():
            with about("in-effort-table"):
                self._take_bounds(options.effort)

    def _take_bounds(self, table: Table) -> None:
        """Let the study run for as long as the effort did, unless it was given other bounds."""
        first, last = effort_table.find_times(table)
        if not (first and effort_table.is_dated(first)):
            return
        order = table.options.date_order or self.moments.order
        opens, closes = (effort_table.moments_of(c, order) for c in (first, last or first))
        self.is_scheduled = not self.start
        self.start = self.start or self._in_same_zone(opens.at(int(opens.local().argmin())))
        closes = self._in_same_zone(closes.at(int(closes.local(DAY).argmax())))
        is_final = last or closes.local(DAY)[0] > self.moments.local().max()
        if is_final and not (self.end or self.options.tau or self.options.n_occasions):
            self.end = closes

    def _in_same_zone(self, other: Moments) -> Moments:
        """Give moments from another table the offset of the captures near them, or none."""
        if self.options.timezone:
            return other
        order = np.argsort(self.moments.date, kind="stable")
        near = np.searchsorted(self.moments.date[order], other.date).clip(max=len(order) - 1)
        zone = self.moments.zone[order[near]]
        return replace(other, zone=np.where(np.isnan(zone + other.zone), zone, other.zone))

    def timeline(self) -> Timeline:
        """Read the moments as days since the start, or dates alone as daily occasions."""
        column, date, options = self.column, self.moments.date, self.options
        if np.isnan(date).all():
            return Timeline(column, *self._one_day(), unit=DAY)
        column.refuse(np.isnan(date), "no-date")
        is_undated = any(np.isnan(moment.date[0]) for moment in (self.start, self.end) if moment)
        if is_undated or (not self.start and (self.end or options.tau or options.n_occasions)):
            refuse("needs-start", column=column, first=_show(date.min()))
        is_timed = options.layout in ("times", "first-times") or (self.moments.clock > 0).any()
        is_daily = options.layout == "occasions" or not is_timed
        timeline = self._daily_occasions() if is_daily else self._days_since_start()
        return replace(timeline, order=self.moments.order)

    def _daily_occasions(self) -> Timeline:
        """A date says only that an animal was caught that day, which is what an occasion is."""
        days = self.moments.date / DAY
        dates, ranks = np.unique(days, return_inverse=True)
        occasions, stated = ranks.astype(np.float64) + 1, self.options.stated_occasions()
        if self.start:
            occasions = days - self.start.date[0] / DAY + 1
            stated = (self.end.date - self.start.date)[0] / DAY + 1 if self.end else stated
        length = max(occasions.max(), 1) if stated is None else stated
        check_size(length, "occasions", say("many-days"))
        if self.start:
            dates = self.start.date[0] / DAY + np.arange(max(length, 1))
        span = {"n": length, "first": _show(dates[0] * DAY), "last": _show(dates[-1] * DAY)}
        if not self.start:
            # A day of trapping can be missing only from a gap, and only if catches are small.
            could_miss = np.ptp(dates) >= length and length * math.exp(-len(days) / length) > 0.1
            note("each-date", bool(could_miss), **span)
        elif not self.is_scheduled:
            note("each-day", False, **span)
        if self.start and stated is None:
            note("last-occasion", last=span["last"], ending=option("end"))
        return Timeline(self.column, occasions, length, True, DAY, days).on_dates(dates)

    def _days_since_start(self) -> Timeline:
        column, options, date_only = self.column, self.options, np.isnan(self.moments.clock)
        options.forbid(["n_occasions"], f"the times in {column}")
        opens = self._in_utc(self.moments)
        if len(self.zones) and not options.timezone:
            # A bare date can borrow the zone of the other rows only if they all agree.
            column.refuse(np.isnan(opens) | (np.isnan(self.moments.zone) & ~date_only), "no-zone")
        column.refuse(np.isnan(opens), "clock-change", name=options.timezone)
        if not self.start:
            note("assumed-start")
        origin = self._boundary("start", self.start, 0) if self.start else opens.min()
        length = (self._boundary("end", self.end, DAY) - origin) / DAY if self.end else options.tau
        if self.end and np.isnan(self.end.clock[0]):
            note("whole-day", last=_show(self.end.date[0]))
        times = (opens - origin) / DAY
        # Use the middle of whatever part of the day the study covers, so a first day is not time 0.
        low, high = np.maximum(times, 0), np.minimum(times + 1, length or np.inf)
        middle = np.where(low < high, (low + high) / 2, np.where(times < 0, times, times + 1))
        column.warn(date_only, "midday")
        note("days")
        times, days = np.where(date_only, middle, times), self.moments.date / DAY
        first = (self.start or self.moments).local().min()
        last = first + length * DAY if length else self.moments.local(DAY / 2).max()
        dates = np.array([first, self.end.local(DAY)[0] if self.end else last]) / DAY

        def place(moments: Moments, no_clock: float) -> Floats:
            seconds = self._in_utc(self._in_same_zone(moments), no_clock)
            # A moment within a change of the clocks has no one offset, and an hour matters little.
            nearly = moments.local(no_clock) - first
            return np.where(np.isnan(seconds), nearly, seconds - origin) / DAY

        return Timeline(column, times, length, unit=DAY, days=days, dates=dates, place=place)

    def _in_utc(self, moments: Moments, no_clock: float = 0) -> Floats:
        """Give seconds since 1970, or NaN where the offset cannot be told."""
        local = moments.local(no_clock)
        offsets = self.zones.sum() if len(self.zones) < 2 else np.nan
        if name := self.options.timezone:
            try:
                zone = ZoneInfo(name)
            except (ZoneInfoNotFoundError, ValueError, OSError):
                refuse("unknown-zone", name=name)
            naive = pd.DatetimeIndex(np.floor(local).astype("datetime64[s]"))
            utc = naive.tz_localize(zone, ambiguous="NaT", nonexistent="NaT").tz_convert(None)
            offsets = (naive - utc).total_seconds().to_numpy()
        return local - np.where(np.isnan(moments.zone), offsets, moments.zone)

    def _boundary(self, name: str, moment: Moments, no_clock: float) -> float:
        if not (self.options.timezone or len(self.zones) or np.isnan(moment.zone[0])):
            refuse("lone-zone", given=option(name))
        if np.isnan(seconds := float(self._in_utc(moment, no_clock)[0])):
            refuse("boundary-zone", given=option(name))
        return seconds

    def _one_day(self) -> tuple[Floats, float]:
        """Read clock times with no dates, which can only describe a study shorter than a day."""
        start, end = (moment.clock[0] if moment else np.nan for moment in (self.start, self.end))
        if np.isnan(start + end) or self.options.layout == "occasions":
            refuse("no-dates", column=self.column, cell=self.column.cell(0))
        zone = self.moments.zone
        self.column.refuse(np.isfinite(zone) & (zone != zone[0]), "two-zones")
        note("one-day")
        times = (self.moments.clock - start) / DAY
        return times if end > start else times % 1, (end - start) % DAY / DAY or 1


def _show(seconds: float) -> str:
    return (
        str(np.datetime64(round(seconds), "s"))
        .replace("T", " ")
        .removesuffix(":00")
        .removesuffix(" 00:00")
    )
