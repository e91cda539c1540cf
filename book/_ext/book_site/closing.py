"""Fold a chapter's closing section, rows and working alike, behind the ledger's count."""

from docutils import nodes
from sphinx.application import Sphinx

OPENING, END = '<details class="ledger-summary">', "</details>"


def html(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


def fold_closing(app: Sphinx, doctree: nodes.document) -> None:
    for summary in [raw for raw in doctree.findall(nodes.raw) if raw.astext().startswith(OPENING)]:
        section = summary.parent
        while not isinstance(section.parent.parent, nodes.document):
            section = section.parent
        summary.parent.remove(summary)
        title, *working = section.children
        rows = html(summary.astext().removesuffix(END))
        label = nodes.rubric("", "The working")
        section[:] = [title, rows, label, *working, html(END)]


def connect(app: Sphinx) -> None:
    app.connect("doctree-read", fold_closing)
