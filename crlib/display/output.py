"""Send Markdown and HTML to the notebook."""

import inspect
import os
from pathlib import Path

from IPython.display import display

from crlib.errors import DataError

#: The scripts and style sheets that the site serves with every page.
STATIC_DIR = Path(__file__).with_name("static")

FIGURE_STYLES = ("crlib-display.css",)
SCENE_STYLES = (*FIGURE_STYLES, "crlib-sliders.css", "crlib-scenes.css")

#: Keeps MathJax away from plain text that happens to hold a dollar sign.
NO_MATHS = "tex2jax_ignore mathjax_ignore"


def building_site() -> bool:
    """Tell whether the output is bound for the static site, where no kernel runs."""
    return os.environ.get("CRLIB_STATIC_SITE") == "1"


def say(text: str) -> None:
    """Show Markdown, so that a sentence can quote computed numbers.

    Parameters
    ----------
    text
        Markdown, with maths between dollar signs. Common indentation is removed.
    """
    markdown = inspect.cleandoc(text)
    display({"text/markdown": markdown, "text/plain": markdown}, raw=True)


def style_sheet(name: str) -> str:
    """Read one of the site's style sheets."""
    return (STATIC_DIR / name).read_text(encoding="utf-8")


def with_styles(html: str, sheets: tuple[str, ...] = FIGURE_STYLES) -> str:
    """Attach style sheets in Jupyter, which does not load the site's."""
    if building_site():
        return html
    return f"<style>{''.join(map(style_sheet, sheets))}</style>{html}"


def publish(html: str, plain: str, sheets: tuple[str, ...] = FIGURE_STYLES) -> None:
    """Show HTML, with plain text for a console."""
    display({"text/html": with_styles(html, sheets), "text/plain": plain}, raw=True)


def require_text(**texts: str) -> None:
    """Refuse a blank caption, label or alt text."""
    for name, text in texts.items():
        if not text.strip():
            raise DataError(f"`{name}` is blank. Give a few words that say what is shown.")
