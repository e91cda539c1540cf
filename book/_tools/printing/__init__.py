"""Turn the built site into a PDF.

`chapters` reads the pages, `folds` and `links` edit them for paper, and `manuscript` joins them in
one document. `press` has Chromium print it, and `binding` adds the bookmarks.
"""


class PrintError(Exception):
    """The PDF would be wrong or incomplete."""
