"""Which columns say when each capture was made, and whether they hold times or occasions."""

import re
from dataclasses import replace

import numpy as np

from crlib.arrays import Floats
from crlib.readers import dates
from crlib.readers.dates import DAY, Moments, holds_clocks, holds_dates, holds_moments
from crlib.readers.layouts.spacing import pairs_within
from crlib.readers.layouts.timeline import Calendar, Timeline, from_numbers, from_occasions
from crlib.readers.messages import note, refuse, say, warn
from crlib.readers.numbers import as_integers, is_number, is_whole, to_numbers
from crlib.readers.options import Options
from crlib.readers.table import Column, Table
from crlib.readers.vocabulary import DAY_OF_MONTH, EVENT, MISSING, SESSION, UNSAVED, key, seconds_in

_NO_CLOCK_TIME = re.compile(r"[-+].*|.*day.*|(2[5-9]|[3-9]\d|\d{3,}):.*:.*")
_DATE_PARTS = ("year|yr|yyyy|yy", "month|mo|mon|mm", DAY_OF_MONTH)
# Wildbook writes -1 for a part that is not known, and 0 for a month or a day.
_NO_DATE = [*MISSING, "-1", "0"]
_HHMM = re.compile("([01]?[0-9]|2[0-4])?[0-5]?[0-9]")
_HHMMSS = re.compile("([01]?[0-9]|2[0-3])?([0-5][0-9]){0,2}")


def find_timeline(table: Table, tags: Column | None) -> tuple[Timeline, Table]:
    """Place each capture in the study, and give the columns that were not needed for it."""
    options, occasion = table.options, table.pick("occasion_column")
    joined, days, times = _dates_and_times(table, tags)
    if occasion := occasion or table.pick("occasion_column", _occasions(table, tags, days, times)):
        note("found", what="the occasions", columns=occasion)
        is_counted = occasion.role != "period" or is_whole(occasion)
        options = replace(options, layout=options.layout or ("occasions" if is_counted else None))
        timeline = _from_column(occasion, options)
        if timeline.dates is None and timeline.is_occasions and days and holds_dates(days[0]):
            within = (timeline.times >= 1) & (timeline.times <= (timeline.length or np.inf))
            held = np.sort(dates.sort_keys(days[0], options.date_order)[within]) / DAY
            if held.size and np.isfinite(held).all():
                timeline = replace(timeline, dates=held)
        return timeline, table.without(occasion)
    date, time = table.pick("date_column", days), table.pick("time_column", times)
    if time and (halves := table.filled("half of day")) and holds_moments(time):
        # 18:00 needs no PM, and 6:00 PM no second one.
        is_open = time.test(re.compile(r"(.*[ T])?(0?\d|1[0-2])(:\d\d)+").fullmatch)
        time = time.filled_with(np.where(is_open, time.texts + " " + halves[0].texts, time.texts))
    column = date or time or table.require("time_column", [], "the time, date or occasion")
    note("found", what="the times of capture", columns=list(filter(None, [date, time])))
    if date and date not in table.columns:
        _refuse_undated(date, [c for c in table.columns if c not in joined.columns])
    spare = joined.without(date, time, *table.with_role("half of day"))
    if not (date and time):
        return _from_column(column, options, is_date=bool(date)), spare
    moments = dates.parse_moments(date, options.date_order)
    if holds_moments(time):
        _add_clock(moments, date, time, options)
    else:
        moments.clock[:] = _as_clock(time, date)
    for stamp in filter(holds_dates, [] if options.date_column else spare.with_role("time")):
        known = ~stamp.missing()
        other = dates.parse_moments(stamp.take(known), options.date_order or moments.order)
        apart = (moments.date + moments.clock)[known] - (other.date + other.clock)
        stamp.take(known).refuse(np.abs(apart) > 60, "two-stamps", date=date)
    return Calendar(date, moments, options).timeline(), spare


def _from_column(column: Column, options: Options, is_date: bool = False) -> Timeline:
    unit, start = seconds_in(column.name), str(options.start)
    # A clock time cannot be 26:30:00, and under "time (hours)" 2:30 is none either.
    has_unit = unit == 3600 or (unit and column.is_mostly(lambda text: text.count(":") == 2))
    numbers = dates.as_durations(column, unit or DAY)
    if numbers and (column.test(_NO_CLOCK_TIME.fullmatch).any() or (has_unit and ":" not in start)):
        timeline = from_numbers(numbers, options, unit or DAY)
        is_doubtful = not unit and 4 * timeline.times.max() < (timeline.length or 0)
        note("durations", is_doubtful, column=column, unit="its own unit" if unit else "days")
        return timeline
    is_dated = is_date or "date" in key(column.name) or dates.looks_like_moment(start)
    if holds_moments(column) or (is_dated and column.is_mostly(dates.DATE_NUMBER.fullmatch)):
        return Calendar(column, dates.parse_moments(column, options.date_order), options).timeline()
    if is_date or (_has_four_digits(column) and not str(column.role).endswith("_column")):
        column.refuse(column.rows == column.rows[0], "not-moments")
    if options.layout == "occasions":
        return from_occasions(column, options)
    return from_numbers(column, options, unit)


def _dates_and_times(table: Table, tags: Column | None) -> tuple[Table, list[Column], list[Column]]:
    """List the columns that could be the date and the time: given, named, in parts or by look."""
    options = table.options
    date, time = table.with_role("date_column"), table.with_role("time_column")
    if time and (date or holds_dates(time[0])):
        return table, date, time
    times = time or table.filled("time")
    days = date or table.filled("date") or list(filter(holds_dates, table.filled("period")))
    if not days and not any(map(holds_dates, times)):
        table, days = _join(table, "-", *_DATE_PARTS)
    if days and not times and (options.layout == "times" or not table.filled("occasion")):
        parts = ("hour|hr|hh", "minutes?|mins?|mi|mm", "seconds?|secs?|ss")
        hours = table.called(parts[0])
        if not (tags and hours and hours[0].is_set_by(tags.codes)):
            table, times = _join(table, ":", *parts)
    is_placed = days or table.filled("occasion")
    if not (times or date) and (days or options.layout == "times" or not is_placed):
        times = [c for c in table.filled("elapsed") if not is_placed or holds_moments(c)]
    is_one_night = dates.looks_like_clock(str(options.start))
    if not (is_placed or is_one_night or table.filled("period")) and all(map(holds_clocks, times)):
        days, times = _by_look(table, tags, times)
    moments = list(filter(holds_moments, times))
    if time and days and not moments and _clock_seconds(time[0], days[0]) is None:
        return table, [], time
    if moments == times or (days and (moments or (date and options.layout != "times"))):
        # Beside a date, a bare clock time is enough. Without one, it only repeats a timestamp.
        times = list(filter(holds_clocks if days else holds_dates, moments)) or moments
    return table, days, times


def _occasions(
    table: Table, tags: Column | None, days: list[Column], times: list[Column]
) -> list[Column]:
    """List the columns that could number the occasions, unless something better says when."""
    options, named = table.options, table.filled("occasion")
    is_timed = bool(times) and (bool(days) or not all(map(holds_clocks, times)))
    is_excluded = options.layout in ("times", "first-times") and (times or days)
    if options.time_column or options.date_column or is_excluded:
        return []
    if named and is_timed and not options.layout:
        refuse("times-or-occasions", time=times[0], occasion=named[0])
    if named or is_timed:
        return named
    if days:
        return _rounds(table, tags, days[0]) if tags else []
    varying = [column for column in table.filled("period") if len(column.values) > 1]
    within = [column for column in varying if not re.fullmatch(SESSION, key(column.name))]
    periods = within or varying or ([] if times else table.filled("period"))
    return periods + _finer_than(periods[0], table, tags) if periods and tags else periods


def _rounds(table: Table, tags: Column, date: Column) -> list[Column]:
    """Find surveys that take several days, as when ponds are visited in turn.

    They are the true occasions if animals come twice in one far less often than chance allows.
    """
    for period in table.filled("period"):
        if 1 < len(period.values) < len(date.values) and not period.varies_within(date.codes):
            days = np.unique(tags.codes * len(date.values) + date.codes, return_index=True)[1]
            found, expected = pairs_within(tags.codes[days], period.codes[days])
            is_numbered = period.test(str.isdigit).all() and "1" in period.values
            if found <= expected / 10 and expected >= 7 and is_numbered and not table.options.start:
                note("rounds", column=period, date=date)
                return [period]
            if found <= expected / 10 and expected >= 3:
                warn("maybe-rounds", column=period, date=date)
    return []


def _finer_than(period: Column, table: Table, tags: Column) -> list[Column]:
    """Where an animal comes twice in a session or a survey, find what may be the true occasion."""
    unknown = [] if re.search("day|night", key(period.name)) else table.with_role(None, "amount")
    if not re.fullmatch(SESSION, key(period.name)):
        unknown = [column for column in unknown if {"1", "2"} <= set(column.values)]
    return [c for c in unknown if c.varies_within(tags.codes * len(period.values) + period.codes)]


def _by_look(table: Table, tags: Column | None, clocks: list[Column]) -> tuple[list[Column], ...]:
    """Find dates and clock times under any name. A date of birth is the same at each capture."""
    found = list(filter(holds_moments, table.with_role(None)))
    found = [column for column in found if not re.search("end|stop", key(column.name))] or found
    days = list(filter(holds_dates, found))
    days = [column for column in days if tags and column.varies_within(tags.codes)] or days
    if stamps := [column for column in days if column.is_mostly(re.compile(r"\d:\d").search)]:
        return [], stamps
    return days, clocks or list(filter(holds_clocks, found))


def _join(table: Table, joint: str, *names: str) -> tuple[Table, list[Column]]:
    """Make one column of Year, Month and Day, or of Hour, Minute and Second."""
    named = [table.called(f"{EVENT}({name})", "other") for name in names]
    found = [next((as_integers(c) for c in each if not c.missing().all()), None) for each in named]
    parts, needed = list(filter(None, found)), 3 if joint == "-" else 1
    leading = re.compile(r"\d{4}|\d\d" if joint == "-" else r"-?\d\d?")
    if not all(found[:needed]) or not parts[0].is_mostly(leading.fullmatch):
        return table, []
    unknown = _NO_DATE if joint == "-" else [*MISSING, "-1"]
    texts = [np.where(c.among(unknown), "", c.texts) if c else "" for c in found]
    if joint == "-":
        texts[0] = np.array(["20" * (len(year) == 2) + year for year in texts[0]])
    rows = zip(*np.broadcast_arrays(*texts), strict=True)
    cells = [joint.join(text.zfill(2) for text in row) * all(row[:needed]) for row in rows]
    note("joined" if any(cells) else "all-unknown", columns=parts)
    return table.without(*parts), [parts[needed - 1].filled_with(cells)] * any(cells)


def _refuse_undated(date: Column, parts: list[Column]) -> None:
    """Refuse dates that lack a part, with the conditions that leave out just those rows."""
    undated, conditions = date.blank(), []
    for part in sorted(parts, key=lambda column: column.position != date.position):
        if re.fullmatch(f"{EVENT}({'|'.join(_DATE_PARTS)})", key(part.name)):
            lacking = as_integers(part).among(_NO_DATE) & undated
            words = ["" if text.lower() in MISSING else text for text in part.take(lacking).values]
            conditions += [f"{part.handle}!={word}" for word in dict.fromkeys(words)]
            undated &= ~lacking
    if conditions:
        condition = conditions if len(conditions) > 1 else conditions[0]
        refuse("undated", rows=date.rows[date.blank()], condition=condition)


def _has_four_digits(column: Column) -> bool:
    """Tell clock times such as 0730 from numbers, by a leading zero."""
    is_clock = all(len(text) == 4 and _HHMM.fullmatch(text) for text in column.values)
    return is_clock and min(column.values) < "1"


def _clock_seconds(time: Column, date: Column) -> Floats | None:
    """Numbers beside dates are clock times, 329 or Excel's 0.145, if they start again each day."""
    known = as_integers(time.take(~time.missing()))
    values, unit = to_numbers(time), seconds_in(time.name)
    largest = to_numbers(known).max(initial=0)
    is_one_day = len(date.values) == 1 and time.role != "time_column"
    restarts = is_one_day or not dates.rises_with(values, date)
    if restarts and largest > DAY and not unit and all(map(_HHMMSS.fullmatch, known.values)):
        return values // 10_000 * 3600 + values // 100 % 100 * 60 + values % 100
    is_hhmm = restarts and largest >= 100 and not unit and all(map(_HHMM.fullmatch, known.values))
    if is_hhmm or _has_four_digits(known):
        return values // 100 * 3600 + values % 100 * 60
    restarts &= len(date.values) > 1
    return values * (unit or DAY) if restarts and 3600 < largest * (unit or DAY) < DAY else None


def _as_clock(time: Column, date: Column) -> Floats:
    if (seconds := _clock_seconds(time, date)) is None:
        time.refuse(time.among(UNSAVED), "unsaved")
        runs_on = time.test(is_number).all() and dates.rises_with(to_numbers(time), date)
        example = None if time.test(_HHMM.fullmatch).all() else time
        advice = " " + say("since-start", example=example) if runs_on else ""
        refuse("not-clocks", time=time, date=date, advice=advice)
    note("clock-numbers", column=time)
    time.refuse((seconds < 0) | (seconds > DAY), "bad-moment", what="clock time")
    return seconds.round()


def _add_clock(moments: Moments, date: Column, clock: Column, options: Options) -> None:
    known = ~clock.missing()
    times = dates.parse_moments(clock.take(known), options.date_order)
    # Excel hangs a bare clock time on a date around 1900.
    is_other_day = (times.date > -60 * 365 * DAY) & (times.date != moments.date[known])
    clock.take(known).refuse(is_other_day | np.isnan(times.clock), "two-stamps", date=date)
    moments.clock[known], moments.zone[known] = times.clock, times.zone


def check_one_run(timeline: Timeline, spare: Table, tags: Column) -> None:
    """Refuse numbered times or occasions that start again with each day or session."""
    column, is_occasions = timeline.column, timeline.is_occasions
    for other in spare.free if timeline.days is None else []:
        name = key(other.name)
        is_session = re.match("(primary)?sess|year$", name)
        is_period = other.role in ("date", "occasion", "period") or name == "month"
        is_period = is_period and not (name == "month" and other.is_set_by(tags.codes))
        if len(other.values) < 2 or not (is_session or is_period):
            continue
        is_day_of_month = (key(column.name), name) == ("day", "month")
        if not is_day_of_month and dates.rises_with(timeline.times, other, ties=not is_session):
            continue
        is_sure = column.role != "time_column" and not holds_moments(other)
        is_sure = is_sure and (is_occasions or bool(re.search("day|night|week|month|year", name)))
        if not is_session:
            (refuse if is_sure else warn)("restart", column=column, other=other)
        elif is_sure:
            refuse("sessions", column=column, other=other, example={other.handle: other.values[0]})
