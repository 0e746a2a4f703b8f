"""Peers that need an older NumPy run in virtual environments of their own, under .peers/."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

HOME = Path(__file__).parents[1] / ".peers"
REQUIREMENTS = {"dolo": ["dolo==0.4.9.20", "numpy<2"], "particles": ["particles==0.4"]}


def ask(peer: str, question: dict[str, Any]) -> dict[str, Any]:
    """Run peer_<name>.py on `question`, installing the peer first if need be."""
    python, installed = HOME / peer / "bin" / "python", HOME / peer / "installed"
    if not installed.exists():
        subprocess.run([sys.executable, "-m", "venv", HOME / peer], check=True)
        subprocess.run([python, "-m", "pip", "install", "-q", *REQUIREMENTS[peer]], check=True)
        installed.touch()
    script = Path(__file__).with_name(f"peer_{peer}.py")
    output = subprocess.check_output([python, script], input=json.dumps(question), text=True)
    return json.loads(output.splitlines()[-1])
