"""The library and the command, installed by pip, with no QGIS and away from the repository."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.qgis_tests.launcher import ROOT

# The dependencies are this environment's, so nothing is downloaded.
OFFLINE = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation")


def call(*command, cwd, **variables):
    done = subprocess.run(command, cwd=cwd, env=os.environ | variables, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


def as_wheel(clone):
    call(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", "..", ".", cwd=clone)
    (wheel,) = clone.parent.glob("*-py3-none-any.whl")
    return str(wheel)


def as_git_address(clone):
    call("git", "init", "--quiet", cwd=clone)
    call("git", "add", ".", cwd=clone)
    author = ("-c", "user.name=test", "-c", "user.email=test", "-c", "commit.gpgsign=false")
    call("git", *author, "commit", "--quiet", "--message", "All", cwd=clone)
    return f"git+{clone.as_uri()}"


@pytest.mark.parametrize("requirement", [as_wheel, as_git_address])
def test_an_installed_copy_runs_the_demonstration_from_another_folder(requirement, tmp_path):
    clone, site = tmp_path / "clone", tmp_path / "site"
    for folder in ("plume_core", "qgis_plugin"):
        shutil.copytree(ROOT / folder, clone / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, clone)
    install = ("install", *OFFLINE, "--no-compile", "--target", site, requirement(clone))
    call(sys.executable, "-m", "pip", *install, cwd=tmp_path)
    shutil.rmtree(clone)

    demonstration = ROOT / "resources/demo/riverside.toml"
    call(
        site / "bin/plume", "run", demonstration, "--out", "out", cwd=tmp_path, PYTHONPATH=str(site)
    )

    assert {path.name.split("-")[0] for path in site.iterdir()} == {"bin", "plume_core"}
    record = json.loads((tmp_path / "out/run.json").read_bytes())
    road_km = 0.2550 + 0.4948 + 0.6013  # its three legs, on the map
    assert record["budget"]["emitted"] == pytest.approx(6 + 1.2 + 0.4 + 0.08 * road_km, rel=1e-4)
    assert {"concentration.tif", "deposition.tif", "report.html"} <= set(record["files"])
