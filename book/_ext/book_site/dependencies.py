"""Find which parts of crlib a notebook can reach, so that an edit elsewhere does not rerun it.

A part is one of the package's own folders or modules, such as ``readers`` or ``simulation``.
"""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import crlib

PACKAGE = Path(crlib.__file__).parent
PART_OF = {name: home.split(".")[0] for home, names in crlib._HOMES.items() for name in names}


def files_in(folder: Path) -> list[Path]:
    """List the files below a folder, without hidden and private folders such as caches."""

    def is_hidden(path: Path) -> bool:
        return path.name[0] == "." or any(part[0] in "._" for part in path.parent.parts)

    found = sorted(path for path in folder.rglob("*") if path.is_file())
    return [path for path in found if not is_hidden(path.relative_to(folder))]


def digest(paths: Iterable[Path], folder: Path) -> str:
    """Summarise the names and contents of files."""
    total = hashlib.sha256()
    for path in paths:
        total.update(path.relative_to(folder).as_posix().encode() + path.read_bytes())
    return total.hexdigest()[:16]


def names_used(tree: ast.AST) -> Iterator[str]:
    """Give each X of ``crlib.X``, and "*" for any use of crlib that cannot be followed."""
    followed = {node.value for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
    for node in ast.walk(tree):
        match node:
            case ast.Attribute(value=ast.Name(id="crlib"), attr=name):
                yield name
            case ast.Name(id="crlib") if node not in followed:
                yield "*"
            case ast.alias(name="crlib", asname=str()) | ast.alias(name="subprocess"):
                yield "*"
            case ast.alias(name=name) | ast.ImportFrom(module=str(name)) if "crlib." in name:
                yield name.split(".")[1]
            case ast.ImportFrom(module="crlib", names=names):
                yield from (each.name for each in names)


def parts_named(code: str, package: Path) -> set[str]:
    try:
        names = set(names_used(ast.parse(code)))
    except SyntaxError:  # A magic or a shell command could do anything.
        names = {"*"}
    every = {path.stem for path in package.iterdir()} - {"__pycache__"}
    return every if "*" in names else {PART_OF.get(name, name) for name in names} & every


@cache
def part_summary(part: str, package: Path) -> tuple[str, set[str]]:
    """Give the digest of a part, and the parts that it imports."""
    files = files_in(package / part) if (package / part).is_dir() else [*package.glob(f"{part}.*")]
    # The package's __init__ names every part, but loads none.
    sources = [path for path in files if path.suffix == ".py" and part != "__init__"]
    imported = [parts_named(path.read_text("utf-8"), package) for path in sources]
    return digest(files, package), set().union(*imported)


def parts_reached(code: str, package: Path = PACKAGE) -> dict[str, str]:
    """Give the digest of each part that this code uses, directly or through other parts."""
    reached, waiting = {}, {"__init__", "lazy"} | parts_named(code, package)
    while waiting:
        part = waiting.pop()
        reached[part], imported = part_summary(part, package)
        waiting |= imported - set(reached)
    return dict(sorted(reached.items()))
