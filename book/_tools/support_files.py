"""Move a notebook's folded code into files beside it, leaving one line that runs each."""

import ast
from collections import Counter
from itertools import groupby

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_output

from pages import Cells, is_visible, tags

# What a file is called, by the first of these that it calls. None of them returns a value.
NAMES = {
    "check_function": "check",
    "check": "check",
    "sliders": "sliders",
    "scene": "picture",
    "show": "figure",
    "table": "table",
    "say": "result",
    "print": "result",
}


def moved_out(cells: Cells, folder: str) -> tuple[Cells, dict[str, str]]:
    """Give the cells that stay, and the text of each file by its path from the notebook."""
    kept: Cells = []
    files, counts = {}, Counter[str]()
    for (is_folded, is_check), group in groupby(cells, role):
        if not is_folded:
            kept += group
            continue
        folded = list(group)
        text = "\n\n".join(showing_its_value(cell.source) for cell in folded)
        name = next((name for call, name in NAMES.items() if f"{call}(" in text), "code")
        name = "picture" if "pictures." in text else name
        counts[name] += 1
        path = f"{folder}/{name}-{counts[name]}.py"
        files[path] = text + "\n"
        # With -i the file shares the notebook's variables, as the cell did.
        line = f"%run -i {path}"
        if not is_check and kept and can_take_a_line(kept[-1]):
            kept[-1].source += f"\n\n{line}"  # So that changing a number redraws its figure.
        else:
            kept.append(new_code_cell(line, metadata={"tags": ["runs-check"] * is_check}))
        kept[-1].outputs += [as_displayed(output) for cell in folded for output in cell.outputs]
        kept[-1].execution_count = folded[-1].execution_count
    return kept, files


def role(cell: NotebookNode) -> tuple[bool, bool]:
    return cell.cell_type == "code" and not is_visible(cell), "check" in tags(cell)


def final_value(source: str) -> ast.stmt | None:
    """Give the last statement, if Jupyter might show its value."""
    for last in ast.parse(source).body[-1:]:
        if isinstance(last, ast.Expr) and not (
            isinstance(last.value, ast.Call) and ast.unparse(last.value.func) in NAMES
        ):
            return last
    return None


def can_take_a_line(cell: NotebookNode) -> bool:
    is_plain = cell.cell_type == "code" and not tags(cell) and "%run" not in cell.source
    return is_plain and final_value(cell.source) is None


def showing_its_value(source: str) -> str:
    """Make a file show what the cell's last line would have shown."""
    if (last := final_value(source)) is None:
        return source
    lines = source.splitlines()
    lines[last.lineno - 1] = f"_value = {lines[last.lineno - 1]}"
    return "\n".join([*lines, "if _value is not None:", "    display(_value)"])


def as_displayed(output: NotebookNode) -> NotebookNode:
    """Give a cell's output as its file would show it."""
    if output.output_type != "execute_result":
        return output
    return new_output("display_data", output.data, metadata=output.metadata)
