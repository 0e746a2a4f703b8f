import subprocess
import sys
import tomllib
from pathlib import Path

import yaml

from kit.cli import main

ROOT = Path(__file__).parents[1]


def test_conda_gets_the_same_packages():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    *packages, from_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert set(packages) == {f"python{project['requires-python']}", "pip", *project["dependencies"]}
    assert from_pip == {"pip": ["--editable .[test]"]}


def test_importing_the_kit_loads_nothing_heavy():
    program = "import kit, sys; print({'numpy', 'sympy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"


def test_a_failing_command_exits_with_one_line():
    done = subprocess.run(
        [sys.executable, "-m", "kit", "run", "fiscal-stres"], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.endswith("Did you mean 'fiscal-stress'?\n")
    assert "Traceback" not in done.stderr


def test_lab_never_overwrites_a_students_work(tmp_path):
    folder = tmp_path / "my course"
    assert main(["lab", str(folder), "--copy-only"]) == 0
    mine, lost = sorted((folder / "exercises").iterdir())[:2]
    mine.write_text("my answers")
    lost.unlink()
    assert main(["lab", str(folder), "--copy-only"]) == 0
    assert mine.read_text() == "my answers"
    assert lost.read_bytes() == (ROOT / "exercises" / lost.name).read_bytes()
    assert main(["lab", str(mine), "--copy-only"]) == 1
