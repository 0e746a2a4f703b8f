"""Cutting the answers out of solutions/ to make exercises/, by nbgrader's markers."""

import re
import sys
from copy import deepcopy
from pathlib import Path

import nbformat

from kit.errors import KitError

_ANSWER = re.compile(r"^( *)#+ BEGIN SOLUTION\n.*?^ *#+ END SOLUTION$", re.MULTILINE | re.DOTALL)
_BLANK = {
    "code": r"\1# YOUR CODE HERE\n\1raise NotImplementedError()",
    "markdown": "YOUR ANSWER HERE",
}


def cut(solution: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """The notebook with its answers and outputs removed."""
    exercise = deepcopy(solution)
    for cell in exercise.cells:
        cell.source, answers = _ANSWER.subn(_BLANK.get(cell.cell_type, ""), cell.source)
        is_answer = cell.metadata.get("nbgrader", {}).get("solution", False)
        if is_answer != bool(answers) or re.search("(BEGIN|END) SOLUTION", cell.source):
            raise KitError(
                f"Cell {cell.id} would leak its answer: an answer needs both solution markers "
                "and nbgrader's `solution` flag."
            )
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return exercise


def cut_folder(solutions: Path, exercises: Path) -> None:
    for path in sorted(solutions.glob("*.ipynb")):
        nbformat.write(cut(nbformat.read(path, as_version=4)), exercises / path.name)


if __name__ == "__main__":
    cut_folder(*map(Path, sys.argv[1:]))
