"""Size limits, far above any real study, so that a wrong file is refused before it fills memory."""

from crlib.readers.messages import refuse

LIMITS = {
    "bytes": 500_000_000,
    "rows": 5_000_000,
    "columns": 5_000,
    "cells": 50_000_000,
    "animals": 5_000_000,
    "captures": 50_000_000,
    "occasions": 2_000,
    "history entries": 100_000_000,
}


def check_size(amount: float, unit: str, what: str = "The file") -> None:
    """Refuse an amount above the limit for its unit."""
    if amount > LIMITS[unit]:
        refuse("too-large", what=what, amount=amount, unit=unit, limit=LIMITS[unit])
