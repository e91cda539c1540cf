"""Text, figures, tables, sliders and scenes that work both in Jupyter and on the static site.

Importing this package sets the book's matplotlib style.
"""

from crlib.display.controls import Choice, Slider
from crlib.display.curves import Curve, Frame
from crlib.display.figures import show
from crlib.display.interactive import scene, sliders
from crlib.display.output import say
from crlib.display.shapes import Boxes, Dots, Labels, Scene, Segments, Symbol
from crlib.display.stills import for_notebook
from crlib.display.style import COLOURS, use_style
from crlib.display.tables import table

__all__ = [
    "COLOURS",
    "Boxes",
    "Choice",
    "Curve",
    "Dots",
    "Frame",
    "Labels",
    "Scene",
    "Segments",
    "Slider",
    "Symbol",
    "for_notebook",
    "say",
    "scene",
    "show",
    "sliders",
    "table",
]

use_style()
