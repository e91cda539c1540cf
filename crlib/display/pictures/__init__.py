"""Ready-made pictures of what happens to individuals. Each takes its own `caption` and `alt`."""

from crlib.display.pictures.insects import moving_insects
from crlib.display.pictures.occasions import falling_into_occasions
from crlib.display.pictures.study import playing_study
from crlib.display.pictures.timelines import plot_captures, who_against_when
from crlib.display.pictures.weights import standing_for

__all__ = [
    "falling_into_occasions",
    "moving_insects",
    "playing_study",
    "plot_captures",
    "standing_for",
    "who_against_when",
]
