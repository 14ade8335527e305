"""pip installs the package from the checkout, with no network."""

import shutil
import subprocess
import sys
from pathlib import Path

from synthetic import write_run


def test_the_installed_command_works_from_another_folder(tmp_path, monkeypatch):
    source = shutil.copytree(Path(__file__).resolve().parents[1], tmp_path / "tools")
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.chdir(write_run(tmp_path / "run"))
    venv = tmp_path / "venv"
    subprocess.run([sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", venv],
                   check=True)
    subprocess.run([venv / "bin/python", "-m", "pip", "install", "--no-index",
                    "--no-build-isolation", source], check=True)
    shutil.rmtree(source)
    subprocess.run([venv / "bin/diracsea-plot", ".", "--csv"], check=True)
    assert Path("csv/series.csv").read_text().startswith("time,")
    assert list(venv.glob("lib/*/site-packages/diracsea/py.typed"))
