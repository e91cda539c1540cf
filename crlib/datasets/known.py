"""Cut a long record into short studies whose true N is known."""

from dataclasses import dataclass

import numpy as np

from crlib.data import CaptureData
from crlib.data.validation import positive_number
from crlib.errors import DataError


@dataclass(frozen=True)
class Window:
    """A stretch of a record, as a study of its own.

    Attributes
    ----------
    data
        The captures, within the stretch, of the animals that were seen both before and after it.
        Time runs from its start.
    truth
        How many such animals there are, whether or not they were caught within it.
    start
        When it starts, on the record's clock.
    """

    data: CaptureData
    truth: int
    start: float


def windows(record: CaptureData, length: float, *, start: float, end: float) -> list[Window]:
    """Return every window of this length that fits end to end between `start` and `end`.

    A window in which nothing was caught is no study, and is not returned.

    Examples
    --------
    >>> from crlib import datasets
    >>> len(datasets.windows(datasets.aircraft(), 28, start=56, end=308))
    9
    """
    events, length = record.events(), positive_number(length, "length")
    if not 0 < start < start + length <= end < record.tau:
        raise DataError(
            f"A window of length {length:g} must fit between start and end, and they must lie "
            f"inside the record, which runs from 0 to {record.tau:g}."
        )
    time = events["time"]
    first, last = (time.groupby(events["animal"]).transform(edge) for edge in ("min", "max"))
    found = []
    for opens in start + length * np.arange(int(round((end - start) / length, 9))):
        known = (first < opens) & (last >= opens + length)
        inside = events[known & (time >= opens) & (time < opens + length)]
        if len(inside):
            data = CaptureData.from_events(inside["animal"], inside["time"] - opens, tau=length)
            truth = int((known & events["first"]).sum())
            found.append(Window(data.with_notes(*record.notes), truth, float(opens)))
    return found
