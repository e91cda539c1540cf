"""Change a notebook as a curious student would, run it, and find what goes wrong."""

import ast
import re
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from pages import BOOK, Cells, is_visible, tags

sys.path.append(str(BOOK / "_ext"))
from warm_kernels import WarmKernelManager

FEW_TRIALS = 20
TRIAL_COUNT = re.compile(r"(?m)^(\w*TRIALS = )([\d_]+)\b")
SEED = re.compile(r"(?i)\b(rng=\[?|default_rng\(|seed ?= ?)(\d+)\b")
NOT_A_PARAMETER = re.compile(r"(?i)rng|seed|\w*trials|axis|decimals|n_jobs|ddof|[ar]tol|start")


def tinker(cells: Cells) -> list[str]:
    """Change the visible seeds and the first visible parameter, and lower the trials.

    The cells are changed in place. Returns a description of each change.
    """
    changes, parameter_changed = [], False
    for cell in cells:
        if cell.cell_type != "code" or "exercise" in tags(cell):
            continue
        before = cell.source.splitlines()
        cell.source = TRIAL_COUNT.sub(lambda m: f"{m[1]}{min(int(m[2]), FEW_TRIALS)}", cell.source)
        if is_visible(cell):
            cell.source = SEED.sub(lambda m: f"{m[1]}{int(m[2]) + 6}", cell.source)
            if not parameter_changed and (number := first_parameter(cell.source)):
                cell.source, parameter_changed = nudged(cell.source, number), True
        after = cell.source.splitlines()
        changes += [new.strip() for old, new in zip(before, after, strict=True) if old != new]
    return changes


def first_parameter(source: str) -> ast.Constant | None:
    """Find the first number that is given a name, or is passed to a function of crlib."""
    values: list[ast.expr] = []
    tree = ast.parse(re.sub(r"(?m)^%", "#", source))
    for statement in tree.body:
        if isinstance(statement, ast.FunctionDef):
            continue
        for node in ast.walk(statement):
            if isinstance(node, ast.keyword) and not NOT_A_PARAMETER.fullmatch(node.arg or ""):
                values.append(node.value)
            elif isinstance(node, ast.Call) and ast.unparse(node.func).startswith("crlib."):
                values += node.args
        if isinstance(statement, ast.Assign):
            target, value = statement.targets[0], statement.value
            if not NOT_A_PARAMETER.fullmatch(ast.unparse(target)):
                values += value.elts if isinstance(value, ast.Tuple) else [value]
    numbers = [
        value
        for value in values
        if isinstance(value, ast.Constant) and type(value.value) in (int, float) and value.value
    ]
    return min(numbers, key=lambda number: (number.lineno, number.col_offset), default=None)


def nudged(source: str, number: ast.Constant) -> str:
    """Raise a whole number by a fifth, and lower any other, so that a probability stays one."""
    old = number.value
    new = old + max(old // 5, 1) if isinstance(old, int) else float(f"{0.8 * old:.3g}")
    lines = source.encode().split(b"\n")  # Python counts columns in bytes.
    line = lines[number.lineno - 1]
    lines[number.lineno - 1] = (
        line[: number.col_offset] + b"%r" % new + line[number.end_col_offset :]
    )
    return b"\n".join(lines).decode()


def run(notebook: nbformat.NotebookNode, folder: Path, environment: Mapping[str, str]) -> None:
    """Run every cell in a kernel like the build's, keeping errors among the outputs."""
    client = NotebookClient(
        notebook, timeout=1800, allow_errors=True, kernel_manager_class=WarmKernelManager
    )
    client.execute(cwd=str(folder), env=dict(environment))


def sentences(cells: Cells) -> list[str]:
    """Give what the cells have said."""
    outputs = (output for cell in cells for output in cell.get("outputs", []))
    said = (output.get("data", {}).get("text/markdown") for output in outputs)
    return [" ".join(text.split()) for text in said if text]


def faults_in_outputs(cells: Cells) -> Iterator[str]:
    """Report errors, warnings, and sentences that quote something which is not a number."""
    for cell in cells:
        for output in cell.get("outputs", []):
            if output.output_type == "error":
                yield f"{output.ename}: {output.evalue}\nin the cell\n{cell.source[:300]}"
            elif output.get("name") == "stderr":
                yield f"{output.text}in the cell\n{cell.source[:300]}"
    yield from (f"Not a number: {s}" for s in sentences(cells) if re.search(r"\b(nan|inf)\b", s))


def faults_for_students(cells: Cells) -> Iterator[str]:
    """Report the same, and any check that does not notice a blank."""
    yield from faults_in_outputs(cells)
    for cell in cells:
        if {"check", "runs-check"} & set(tags(cell)):
            outcomes = {out.get("metadata", {}).get("crlib_check") for out in cell.outputs} - {None}
            if not outcomes or "passed" in outcomes:
                yield f"This check passes on a blank, or says nothing:\n{cell.source[:300]}"
