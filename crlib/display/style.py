"""The book's colours and matplotlib style."""

from pathlib import Path

import matplotlib
import matplotlib.style
from matplotlib.rcsetup import cycler

from crlib.errors import DataError

#: Okabe and Ito's colour-blind-safe palette, with the strongest colours first and grey in place
#: of yellow and black: blue, vermilion, green, purple, orange, sky blue, grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#666666")
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, GREY = range(len(COLOURS))


def require_colour(colour: int) -> int:
    """Refuse anything but a position in `COLOURS`."""
    if colour not in range(len(COLOURS)):
        raise DataError(f"`colour` is a position in COLOURS, from 0 to {len(COLOURS) - 1}.")
    return int(colour)


def use_style() -> None:
    """Make the book's style matplotlib's default."""
    matplotlib.style.use(Path(__file__).with_name("book.mplstyle"))
    matplotlib.rcParams["axes.prop_cycle"] = cycler(color=COLOURS)
