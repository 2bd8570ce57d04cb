"""The `run` script, on a project whose pip and invoke are stand-ins."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

FAKE_PIP = """
import pathlib, sys
with open("pip.log", "a") as log:
    print(sys.argv[-1], file=log)
sys.exit(pathlib.Path("fail").exists())
"""


@pytest.mark.skipif(os.name == "nt", reason="exec differs on Windows")
def test_run_installs_when_needed_and_recovers(tmp_path):
    project = tmp_path / "a project"
    project.mkdir()
    shutil.copy(Path(__file__).parents[1] / "run", project)
    for name, text in {"pip.py": FAKE_PIP, "requirements.lock": "", "pyproject.toml": "", "fail": ""}.items():
        (project / name).write_text(text)
    (tmp_path / "invoke.py").write_text("import os, sys; print(os.getcwd(), *sys.argv[1:], sep='|')")

    def run():
        command, environment = [sys.executable, project / "run", "figures"], os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    assert "did not finish" in run().stderr
    (project / "fail").unlink()
    for _ in range(2):
        assert run().stdout.strip().split("|") == [str(tmp_path), "--search-root", str(project), "figures"]
    assert (project / "pip.log").read_text().split() == ["requirements.lock", "requirements.lock", "."]
