"""The built wheel, in a clean environment outside the checkout. Run by `./run check-wheel`."""

import json
import os
import subprocess
import sys
import venv
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[1]


def test_the_wheel_fits_and_reproduces(tmp_path):
    def run(*command, code=0):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == code, done.stdout + done.stderr
        return done

    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    venv.create(tmp_path / "env", with_pip=True)
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    install = (scripts / "python", "-m", "pip", "install", "--no-compile", "--constraint", ROOT / "requirements.lock")

    run(*install, wheel)
    rows = [f"{f},{1 / (1 + f * f)},{-f / (1 + f * f)}" for f in range(10)]
    (tmp_path / "low.csv").write_text("\n".join(["hz,re,im", *rows]))
    assert json.loads(run(scripts / "firtm", "fit", "low.csv", "--json").stdout)["order"] == 1
    assert "[notebooks]" in run(scripts / "firtm", "reproduce", "paper", code=1).stderr

    run(*install, f"{wheel}[notebooks]")
    run(scripts / "firtm", "reproduce", "paper", "--trials", "4")
    rates = pd.read_csv(tmp_path / "paper/figures/reproduction.csv").query("statistic == 'rate'")
    assert rates.trials.tolist() == [4] * 28
    for folder, pattern in (("figures", "*"), ("notebooks", "*.ipynb")):
        written, stored = ({path.name for path in (base / folder).glob(pattern)} for base in (tmp_path / "paper", ROOT))
        assert written == stored
