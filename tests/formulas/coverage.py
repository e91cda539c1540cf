"""Which numbered equations have a check. `python -m tests.formulas.coverage` lists the rest."""

import importlib
from pathlib import Path

from tests.formulas import book


def displayed():
    return {(chapter, number) for chapter in book.chapters() for number in book.numbered(chapter)}


def checked():
    paths = Path(__file__).parent.glob("test_*.py")
    modules = [importlib.import_module(f"tests.formulas.{path.stem}") for path in paths]
    return {
        equation
        for module in modules
        for name, test in vars(module).items()
        if name.startswith("test_")
        for equation in getattr(test, "equations", ())
    }


def excused():
    return {(row["chapter"], row["equation"]): row["reason"] for row in book.unchecked()}


if __name__ == "__main__":
    shown, reasons = displayed(), excused()
    rest = shown - checked()
    for equation in sorted(rest):
        print(*equation, reasons.get(equation, "has no check and no reason"), sep="\t")
    print(f"{len(shown) - len(rest)} of {len(shown)} numbered equations are checked")
