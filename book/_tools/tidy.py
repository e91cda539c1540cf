"""Put notebooks in the form in which they are committed: python book/_tools/tidy.py [NOTEBOOK ...]

A tidy notebook has no outputs, is formatted by ruff, and opens in JupyterLab with its plotting
code, checks and solutions folded. With no arguments, every notebook of the book is tidied.
"""

import argparse
import hashlib
import subprocess
import sys
from collections import Counter
from pathlib import Path

import nbformat

from pages import FOLDED, ROOT, source_pages

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def tidied(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Give a copy with only the sources and tags, and the metadata that follows from them."""
    cells, seen = [], Counter[str]()
    for old in notebook.cells:
        if not old.source.strip():
            continue
        # Identifiers come from the text, so that an unchanged cell never shows in a diff.
        digest = hashlib.sha256(old.source.encode()).hexdigest()[:8]
        seen[digest] += 1
        identifier = digest if seen[digest] == 1 else f"{digest}-{seen[digest]}"
        cell = {"cell_type": old.cell_type, "id": identifier, "metadata": {}, "source": old.source}
        if tags := old.metadata.get("tags"):
            cell["metadata"]["tags"] = list(tags)
            if FOLDED.intersection(tags):
                cell["metadata"]["jupyter"] = {"source_hidden": True}
        if old.cell_type == "code":
            cell |= {"execution_count": None, "outputs": []}
        cells.append(cell)
    return nbformat.from_dict(
        {"cells": cells, "metadata": METADATA, "nbformat": 4, "nbformat_minor": 5}
    )


def tidy(path: Path) -> None:
    """Tidy one notebook in place."""
    ruff = [sys.executable, "-m", "ruff", "--config", str(ROOT / "pyproject.toml")]
    subprocess.run([*ruff, "check", "--quiet", "--select=I", "--fix-only", path], check=True)
    subprocess.run([*ruff, "format", "--quiet", path], check=True)
    text = nbformat.writes(tidied(nbformat.read(path, as_version=4)))
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path)
    everything = [page for page in source_pages() if page.suffix == ".ipynb"]
    for path in parser.parse_args().notebooks or everything:
        tidy(path)


if __name__ == "__main__":
    main()
