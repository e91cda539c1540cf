"""Records too close together to be separate captures, and too far apart to be one study."""

import datetime as dt
import re

import numpy as np

from crlib.arrays import Flags, Floats, Integers
from crlib.readers.dates import DAY
from crlib.readers.layouts.timeline import Timeline
from crlib.readers.messages import note, refuse, warn
from crlib.readers.vocabulary import seconds_in

_USUAL_GAPS = ("1min", "5min", "10min", "30min", "1h", "2h", "6h", "12h")


def thin(animal: Integers, timeline: Timeline, min_gap: object) -> Flags:
    """Mark the records to keep, and warn if those kept still come in bursts."""
    times, order = timeline.times, np.lexsort((timeline.times, animal))
    gaps = np.full(len(times), np.inf)
    gaps[order[1:]] = np.where(np.diff(animal[order]) == 0, np.diff(times[order]), np.inf)
    steps = np.diff(np.unique(times))
    effort = steps[~_is_long(steps, timeline.unit)].sum()

    def kept_by(gap: object) -> Flags:
        # Rounding in the times must not shorten a gap of exactly this length.
        return gaps >= _length_of(gap, timeline) * (1 - 1e-6)

    def in_bursts(keep: Flags) -> int:
        """By chance, 1% of gaps are under 1% of the animal's usual gap. Look for ten times that."""
        usual = effort / np.bincount(animal, keep).clip(1)[animal]
        total = np.isfinite(gaps[keep]).sum()
        close = {q: int((keep & (gaps > 0) & (gaps < q * usual)).sum()) for q in (0.01, 0.05)}
        return next((n for q, n in close.items() if n >= 3 + 10 * q * total), 0)

    keep = kept_by(min_gap or 0)
    if min_gap is not None:
        note("thinned", n=(~keep).sum(), gap=min_gap)
    if close := in_bursts(keep):
        plain = [float(f"{effort / 10**power:.0e}") for power in np.arange(6, 1, -0.5)]
        wider = (g for g in (_USUAL_GAPS if timeline.unit else plain) if (keep > kept_by(g)).any())
        enough = next((gap for gap in wider if not in_bursts(kept_by(gap))), None)
        warn("bursts", close=close, n=keep.sum(), gap=enough)
    return keep


def _length_of(gap: object, timeline: Timeline) -> float:
    """Give a gap such as "30min" in the unit of the times."""
    text = f"{gap.total_seconds()}s" if isinstance(gap, dt.timedelta) else str(gap).strip().lower()
    found = re.fullmatch(r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+) ?([a-z]*)", text)
    if not found or (found[2] and not seconds_in(found[2])):
        refuse("bad-gap", gap=text)
    if seconds := seconds_in(found[2]):
        return float(found[1]) * seconds / (timeline.unit or refuse("gap-unit"))
    if float(found[1]) and timeline.days is not None:
        refuse("gap-needs-unit")
    return float(found[1])


def _is_long(steps: Floats, unit: float | None) -> Flags:
    """Mark pauses ten times the usual, and over a week or, with no unit, a third of the study."""
    least = 7 * DAY / unit if unit else steps.sum() / 3
    return steps > max(least, 10 * float(np.median(steps)) if len(steps) > 2 else np.inf)


def check_for_bouts(timeline: Timeline) -> None:
    """Warn of a long pause, over which the population is unlikely to have stayed closed."""
    if (when := timeline.days if timeline.is_occasions else timeline.times) is None:
        return
    moments, first = np.unique(when, return_index=True)
    if (long := _is_long(np.diff(moments), timeline.unit)).any():
        column, at = timeline.column, np.diff(moments).argmax()
        before, after = column.cell(first[at]), column.cell(first[at + 1])
        warn("bouts", n=long.sum() + 1, before=before, after=after, column=column)
