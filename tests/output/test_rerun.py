"""A results folder runs again from its record."""

import hashlib
import json
import shutil

import pytest

from plume_core import InputError, load_scenario
from tests.output.helpers import hourly_weather, make_result


@pytest.fixture
def project(tmp_path):
    """A weather file, with results in `out` beside it."""
    project = tmp_path / "année 1"
    project.mkdir()
    make_result(weather=hourly_weather(project)).write(project / "out", report=False)
    return project


def edit_record(project, **changes):
    path = project / "out" / "run.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    return path


def test_the_record_loads_as_the_same_scenario(project):
    record = json.loads((project / "out" / "run.json").read_text())
    [entry] = record["inputs"]
    assert entry["sha256"] == hashlib.sha256((project / "weather.csv").read_bytes()).hexdigest()
    scenario = load_scenario(project / "out" / "run.json")
    assert scenario.document == record["scenario"]
    assert scenario.warnings == ()


def test_a_changed_input_is_named(project):
    hourly_weather(project, speed=4)
    [warning] = load_scenario(project / "out" / "run.json").warnings
    assert "weather.csv" in warning and "has changed" in warning


def test_the_hash_is_of_the_file_that_was_run(tmp_path):
    result = make_result(weather=hourly_weather(tmp_path))
    hourly_weather(tmp_path, speed=4)
    folder = result.write(tmp_path / "out", report=False)
    assert "has changed" in load_scenario(folder / "run.json").warnings[0]


def test_a_copied_project_uses_its_own_inputs(project):
    copy = shutil.copytree(project, project.parent / "copy")
    scenario = load_scenario(copy / "out" / "run.json")
    assert scenario.input_files == (copy / "weather.csv",)
    assert scenario.warnings == ()


def test_results_moved_alone_still_find_their_inputs(project):
    moved = shutil.move(project / "out", project.parent / "elsewhere")
    assert load_scenario(moved / "run.json").input_files == (project / "weather.csv",)


def test_a_lost_input_is_named(project):
    (project / "weather.csv").unlink()
    assert "is gone" in load_scenario(project / "out" / "run.json").warnings[0]


def test_another_version_is_pointed_out(project):
    assert "Plume 0.0.1" in load_scenario(edit_record(project, version="0.0.1")).warnings[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 2}, "Update Plume"),
        ({"format": None}, "damaged"),
        ({"scenario": []}, "damaged"),
        ({"inputs": "weather.csv"}, "damaged"),
        ({"inputs": [{"path": 3, "sha256": ""}]}, "damaged"),
    ],
)
def test_a_record_that_cannot_be_trusted_is_refused(project, changes, message):
    with pytest.raises(InputError, match=message):
        load_scenario(edit_record(project, **changes))
