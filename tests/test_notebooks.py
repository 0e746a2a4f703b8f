"""Every lesson and solution, through papermill (it runs) and nbval (its numbers hold)."""

import subprocess
import sys
from pathlib import Path

import nbformat
import papermill
import pytest

from kit.classroom.cutting import cut
from kit.errors import KitError

ROOT = Path(__file__).parents[1]
LESSONS = sorted((ROOT / "notebooks").glob("*.ipynb"))
SOLUTIONS = sorted((ROOT / "solutions").glob("*.ipynb"))

# A widget swallows its callback's exception, so each slider is also moved from a cell.
MOVE_EVERY_SLIDER = """
import gc
from kit.classroom.explorer import Explorer

explorers = [thing for thing in gc.get_objects() if type(thing) is Explorer]
assert len(explorers) == {count}
for explorer in explorers:
    for name, control in explorer.controls.items():
        options = getattr(control, "options", None)
        start, pictures = explorer.values, {{repr(explorer._baseline)}}
        if options:
            stops = options[:2] + options[-1:]
        else:
            stops = [control.min, control.max, control.value + control.step]
        for stop in stops:
            explorer.move(**start | {{name: stop}})
            pictures.add(repr(explorer.chart))
        assert len(pictures) > 1, f"{{name}} changes nothing"
        explorer.reset()
        assert explorer.message == ""
"""


def name_of(path):
    return f"{path.parent.name}/{path.stem}"


def read(path):
    return nbformat.read(path, as_version=4)


def run_with_papermill(notebook, folder):
    count = sum(
        "kit.explore(" in cell.source for cell in notebook.cells if cell.cell_type == "code"
    )
    notebook.cells.append(nbformat.v4.new_code_cell(MOVE_EVERY_SLIDER.format(count=count)))
    nbformat.write(notebook, folder / "in.ipynb")
    papermill.execute_notebook(folder / "in.ipynb", None, cwd=folder, progress_bar=False)


def run_with_nbval(path):
    arguments = ["-m", "pytest", "-q", "--nbval", "--nbval-current-env", "-p", "no:cacheprovider"]
    return subprocess.run([sys.executable, *arguments, path], capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.parametrize("path", LESSONS, ids=name_of)
def test_runs_and_its_sliders_move(path, tmp_path):
    run_with_papermill(read(path), tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("path", LESSONS + SOLUTIONS, ids=name_of)
def test_stored_outputs_hold(path):
    done = run_with_nbval(path)
    assert done.returncode == 0, done.stdout[-4000:]


@pytest.mark.slow
def test_a_changed_figure_and_a_raising_slider_are_caught(tmp_path):
    notebook = read(LESSONS[0])
    for cell in notebook.cells:
        cell.source = cell.source.replace("eps_d=-0.03,", "eps_d=-0.031,")
    nbformat.write(notebook, tmp_path / "changed.ipynb")
    assert "1 failed" in run_with_nbval(tmp_path / "changed.ipynb").stdout

    for cell in notebook.cells:
        cell.source = cell.source.replace("phi_pi=phi_pi", "phi_pi=phi_pi + 0 / eps_d")
    with pytest.raises(papermill.PapermillExecutionError, match="ZeroDivisionError"):
        run_with_papermill(notebook, tmp_path)


@pytest.mark.parametrize("path", LESSONS, ids=name_of)
def test_a_lesson_meets_the_standard(path):
    cells = read(path).cells
    outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    assert sum("parameters" in cell.metadata.get("tags", []) for cell in cells) == 1
    assert all("slide_type" in cell.metadata.slideshow for cell in cells)
    assert sum(len(cell.source.split()) for cell in cells if cell.cell_type == "markdown") >= 900
    assert sum("image/png" in data for data in outputs) >= 4
    assert path.stat().st_size < 1_000_000
    checks = [c for c in read(ROOT / "solutions" / path.name).cells if "kit.check(" in c.source]
    assert len(checks) >= 4


def test_exercises_are_cut_from_the_solutions():
    exercises = sorted((ROOT / "exercises").glob("*.ipynb"))
    assert [read(path) for path in exercises] == [cut(read(path)) for path in SOLUTIONS]


def test_an_unclosed_answer_is_not_released():
    notebook = read(SOLUTIONS[0])
    for cell in notebook.cells:
        cell.source = cell.source.replace("### END SOLUTION", "")
    with pytest.raises(KitError, match="leak"):
        cut(notebook)
