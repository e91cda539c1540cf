"""A Sphinx extension that turns plain Jupyter notebooks into the book's website."""

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from book_site import (
    addresses,
    assets,
    cells,
    closing,
    downloads,
    execution,
    ledger,
    numbering,
    prefetch,
    prose,
    run_links,
)


def setup(app: Sphinx) -> ExtensionMetadata:
    for part in (execution, prefetch, assets, numbering, cells, prose, ledger, closing):
        part.connect(app)
    for part in (addresses, run_links, downloads):
        part.connect(app)
    # The ledger pages are read after the chapters whose rows they show.
    return {"env_version": 1, "parallel_read_safe": False, "parallel_write_safe": True}
