"""New parameters to a finished crisis path in Strobel's model: the kit, Dynare and dsgelab.

Needs Debian's `dynare` and `pip install dsgelab`.
"""

import re
import subprocess
import tempfile
from pathlib import Path

import dynare_file
import pandas as pd
from dsgelab.dynare import from_mod
from timing import median_seconds

import kit
from kit.models.fiscal_stress import model

SHOCK, REPEATS = -0.02775, 60
SOURCE = dynare_file.write(model, "eps_xi", SHOCK)
OCTAVE_LOOP = f"""
verbatim;
times = zeros({REPEATS}, 1);
for k = 1:{REPEATS}
  start = tic;
  M_.params(strcmp(M_.param_names, 'x_debt')) = 1.19 + 1e-5 * k;
  [~, out] = occbin.solver(M_, oo_, options_);
  times(k) = toc(start);
end
fprintf('RESULT %.9f %.14f\\n', median(times), min(out.piecewise(:, strcmp(M_.endo_names, 'x_Y'))));
end;
"""


def debt(k: int) -> float:
    return 1.19 + 1e-5 * k


def time_kit() -> tuple[float, float]:
    def path(k: int) -> pd.DataFrame:
        solution = kit.solve_linear(model, debt=debt(k))
        return kit.solve_piecewise(solution, {"eps_xi": SHOCK}).levels

    return median_seconds(path, REPEATS), path(REPEATS)["Y"].min()


def time_dynare() -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "crisis.mod").write_text(SOURCE + OCTAVE_LOOP)
        command = ["octave", "--no-gui", "--quiet", "--eval", "dynare crisis"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if not (found := re.search(r"RESULT (\S+) (\S+)", done.stdout)):
        raise SystemExit(done.stdout + done.stderr)
    return float(found[1]), float(found[2])


def time_dsgelab() -> tuple[float, float]:
    file = from_mod(SOURCE)
    regimes = file.occbin_model()
    file.occbin_model = lambda: regimes  # Build its regimes once, as the others do.

    def trough(k: int) -> float:
        file.params["x_debt"] = debt(k)
        return file.occbin_simulate(steady=file.steady_state(analytic=True)).piecewise["x_Y"].min()

    return median_seconds(trough, 10), trough(REPEATS)


if __name__ == "__main__":
    ours, answer = time_kit()
    print(f"kit      {1e3 * ours:8.2f} ms")
    for peer, measure in [("Dynare", time_dynare), ("dsgelab", time_dsgelab)]:
        seconds, theirs = measure()
        print(f"{peer:8} {1e3 * seconds:8.2f} ms  {seconds / ours:5.1f} times the kit")
        assert abs(theirs - answer) < 1e-9, f"{peer} finds a trough of {theirs}, not {answer}"
