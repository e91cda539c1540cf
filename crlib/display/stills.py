"""Turn the outputs of the site's build into ones for a notebook that has not been run.

JupyterLab does not trust such a notebook, and strips its scripts, style sheets, classes and inline
SVG. It keeps images and plain inline styles, so everything is said with those.
"""

import base64
import json
import re
from collections.abc import Mapping
from functools import cache
from html import escape, unescape
from typing import Any

import numpy as np

from crlib.display.chart import Chart
from crlib.display.curves import Look
from crlib.display.output import style_sheet
from crlib.display.stage import Stage, note_line

INVITATION = "Run the notebook as far as this cell to get the sliders."
WIDTH = 680

_CELL = "text-align:left;vertical-align:top"
#: By class. The pictures cannot follow a dark theme, so their card stays white.
_STYLES = {
    "crlib-figure": "margin:0.75em 0;max-width:720px",
    "crlib-table": "margin:0.75em 0",
    "crlib-sliders": f"margin:0.75em 0;max-width:{WIDTH}px",
    "crlib-card": "background-color:#ffffff;color:#222832;border:1px solid #d5d9de;"
    "border-radius:10px;font-size:14px;line-height:1.4",
    "crlib-head": "padding:12px 16px 0",
    "crlib-ylabel": "color:#48566b;font-weight:600",
    "crlib-legend": "margin:0;padding:0;text-align:center",
    "crlib-xlabel": "color:#48566b;font-weight:600;padding:0 16px 10px;text-align:center",
    "crlib-notes": "padding:0 16px 10px;text-align:center",
    "crlib-scroll": "overflow-x:auto",
    "crlib-text": _CELL,
    "crlib-long": _CELL,
    "crlib-name": _CELL,
    "crlib-subheading": "font-style:italic;text-align:left",
    "crlib-group": "text-align:center",
    "crlib-chief": "font-weight:700",
    "crlib-headline": "font-size:2em;font-weight:700;margin:0.3em 0",
    "crlib-answer": "border-left:4px solid #0072b2;margin:0.9em 0;padding:0.4em 1em",
    "crlib-cautions": "border-left:4px solid #d55e00;margin:0.9em 0;padding:0.4em 1em",
}
_TAG_STYLES = {
    "<figcaption>": "font-size:0.9em;line-height:1.5;margin:0.5em 0",
    "<table>": "margin:0;table-layout:auto",
}


def for_notebook(output_data: Mapping[str, Any]) -> dict[str, Any]:
    """Rewrite one output of the site's build, so that it looks right in an untrusted notebook.

    Sliders become a still of their starting setting. An output that is not from `crlib.display`
    comes back as it was.

    Parameters
    ----------
    output_data
        The output's ``data``, by MIME type. It is not changed.
    """
    html = "".join(output_data.get("text/html", ""))
    if 'class="crlib-' not in html:
        return dict(output_data)
    if 'class="crlib-controls"' in html:
        html = _at_start(html)
    html = re.sub(r"<source [^>]*>|</?picture>", "", html)
    return {**output_data, "text/html": _with_inline_styles(_with_images(html))}


def _find(pattern: str, html: str) -> str:
    return re.findall(pattern, html, re.DOTALL)[0]


def _at_start(html: str) -> str:
    """Replace a figure from precomputed.py by its starting setting."""
    before, rest = html.split('<script type="application/json">')
    script, after = rest.split("</script>")
    data = json.loads(script)
    starts = re.findall(r'value="(\d+)" (?:aria-label|checked)', before)
    positions = [int(start) for start in starts]
    setting = int(np.ravel_multi_index(positions, [len(texts) for texts in data["controls"]]))
    note = data["notes"][data["noteOf"][setting]]
    if "shapes" in data:
        still = re.split(r'<div class="crlib-notes">|<form ', before)[0] + note_line(note) + after
    else:
        caption = unescape(_find("<figcaption>(.*)</figcaption>", after))
        alt = unescape(_find('role="img" aria-label="(.*?)"', before))
        still = _chart(data, setting, before).figure(note, caption, alt)
    names = re.findall('<span class="crlib-name">(.*?)</span>', before)
    values = [escape(texts[i]) for texts, i in zip(data["controls"], positions, strict=True)]
    shown = "; ".join(f"{name}: {value}" for name, value in zip(names, values, strict=True))
    return still.replace("</figcaption>", f"<br><em>{shown}. {INVITATION}</em></figcaption>")


def _chart(data: dict[str, Any], setting: int, html: str) -> Chart:
    x, ylims = np.array(data["x"]), data["yRanges"]
    looks = [Look(**look) for look in data["looks"]]
    rows = np.frombuffer(base64.b64decode(data["rows"]), "<f4").reshape(-1, x.size)
    y = rows[np.reshape(data["rowOf"], (-1, len(looks)))[setting]].astype(float)
    stage = Stage(
        data["xRange"],
        ylims[setting if len(ylims) > 1 else 0],
        xlabel=unescape(_find('"crlib-xlabel">(.*?)<', html)),
        ylabel=unescape(_find('"crlib-ylabel">(.*?)<', html)),
        log_x=data["logX"],
        log_y=data["logY"],
        whole_x=data["wholeX"],
    )
    return Chart(stage, x, y, looks, data["marks"][data["marksOf"][setting]], data["barWidth"])


def _with_images(html: str) -> str:
    """Replace inline SVG by images: a stage, the keys of its legend, and a report's intervals."""
    kind = "crlib-chart" if "crlib-chart" in html else ""

    def stage(match: re.Match[str]) -> str:
        classes, room, alt, height, shapes = match.groups()
        left = int(room or (46 if "has-y" in classes else 18))
        margins = left, 12, 18, 26 if "has-x" in classes else 12
        size = WIDTH - left - 18, float(height)
        return _image(shapes, size, margins, kind, _shape_rules(), alt)

    def key(match: re.Match[str]) -> str:
        image = _image(match[1], (32 if kind else 16, 14), (0, 0, 5, 0), kind, _shape_rules())
        return f'<li style="display:inline-block;margin:0 0.5em">{image}'

    def interval(match: re.Match[str]) -> str:
        rules = "".join(re.findall(r"^\.crlib-bar (?:svg|text|line).*", html, re.MULTILINE))
        image = _image(match[1], (190, 24), (15, 0, 15, 0), "crlib-bar", rules)
        return f'<td style="min-width:220px;padding:0">{image}</td>'

    for pattern, replacement in (
        (
            r'<div class="crlib-stage([^"]*)"(?: style="padding-left:(\d+)px")?><svg [^>]*'
            r'aria-label="([^"]*)" width="100%" height="([\d.]+)">(.*)</svg></div>',
            stage,
        ),
        (r"<li><svg [^>]*>(.*?)</svg>", key),
        (r'<td class="crlib-bar">\s*<svg [^>]*>(.*?)</svg>\s*</td>', interval),
    ):
        html = re.sub(pattern, replacement, html, flags=re.DOTALL)
    return html


def _image(
    shapes: str,
    size: tuple[float, float],
    margins: tuple[int, int, int, int],
    kind: str,
    rules: str,
    alt: str = "",
) -> str:
    left, top, right, bottom = margins
    width, height = left + size[0] + right, top + size[1] + bottom
    picture = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:g} {height:g}" '
        f'class="{kind}" color="#7a828c" font-family="system-ui, sans-serif" font-size="13">'
        f'<style>{rules}</style><svg class="crlib-shapes" x="{left}" y="{top}" '
        f'width="{size[0]:g}" height="{size[1]:g}" overflow="visible">{shapes}</svg></svg>'
    )
    address = "data:image/svg+xml;base64," + base64.b64encode(picture.encode()).decode()
    return f'<img alt="{alt}" width="{width:g}" height="{height:g}" src="{address}">'


@cache
def _shape_rules() -> str:
    """Gather the light theme's colours and the rules for shapes, since an image sees no others."""
    light = style_sheet("crlib-sliders.css").split("}")[0]
    colours = "".join(re.findall(r"--crlib-[\w-]+: #\w+;", light))
    rules = re.findall(r"(?m)^\.crlib-(?:shapes|chart) [^}]*}", style_sheet("crlib-scenes.css"))
    return f":root{{{colours}}}{''.join(rules)}"


def _with_inline_styles(html: str) -> str:
    def styled(match: re.Match[str]) -> str:
        styles = [_STYLES[name] for name in match[1].split() if name in _STYLES]
        return f'{match[0]} style="{";".join(styles)}"' if styles else match[0]

    html = re.sub(r'(?<=\s)class="([^"]*)"', styled, html)
    for tag, style in _TAG_STYLES.items():
        html = html.replace(tag, f'{tag[:-1]} style="{style}">')
    fitted = '<img style="height:auto;margin:0;max-width:100%;vertical-align:middle" '
    # Colab, and a notebook that is trusted, keep the style sheet too.
    return f"<style>{style_sheet('crlib-display.css')}</style>{html.replace('<img ', fitted)}"
