"""The child process: cancel, crashes, missing packages, and what stays out of QGIS."""

import os
import signal
import sys
import venv
import zipfile

import numpy as np
import pytest
import qgis.utils
from plume.qgis_plugin import child
from plume.qgis_plugin.child import packages, process, python
from plume.qgis_plugin.pages.computing import ComputingPage
from plume.qgis_plugin.preferences import computing_options, set_preference

from tests.qgis_tests.helpers import X, Y, cells, scenario


def slow_scenario():
    winds = [
        {"wind_from_deg": degrees, "wind_speed_m_s": 1 + degrees % 7, "fraction": 1 / 360}
        for degrees in range(360)
    ]
    stacks = [{"x": X + 9 * i, "y": Y, "height_m": 10 + i, "emission_g_s": 1} for i in range(100)]
    grid = scenario()["grid"] | {"cell_m": 4}
    return scenario(weather={"winds": winds}, stack=stacks, grid=grid)


def start_slow_run(desktop):
    """Returns the busy child."""
    session = desktop.session
    arguments = {"scenario": slow_scenario(), "folder": session.results.new_folder()}
    session.jobs.start("Running", "run", arguments, pytest.fail)
    desktop.wait(lambda: desktop.dock.footer.progress.value() > 0)
    (busy,) = process._working
    return busy


@pytest.mark.parametrize("mishap", ["cancel", "cancel while frozen", "crash", "bad input"])
def test_a_run_that_does_not_finish_leaves_the_earlier_results_whole(desktop, mishap):
    desktop.session.restore(scenario())
    desktop.run()
    before = cells(desktop.session.results.layer("concentration.tif"))
    if mishap == "bad input":
        desktop.set_source(height_m=-1)
        desktop.session.run()
    else:
        busy = start_slow_run(desktop)
        if mishap != "cancel":
            busy.process.send_signal(signal.SIGKILL if mishap == "crash" else signal.SIGSTOP)
        if mishap != "crash":
            desktop.press(desktop.dock.footer.cancel)
    desktop.wait()

    assert bool(desktop.errors()) == (mishap in ("crash", "bad input"))
    assert desktop.dock.footer.run.isVisible()
    folder = desktop.session.results.folder()
    assert list(folder.parent.glob("results*")) == [folder]
    np.testing.assert_array_equal(cells(folder / "concentration.tif"), before)
    if mishap in ("crash", "cancel while frozen"):
        assert not busy.alive
    desktop.set_source(height_m=20)
    desktop.run()


def test_closing_the_project_drops_a_run_under_way(desktop):
    start_slow_run(desktop)
    desktop.new_project()
    desktop.wait()
    assert not desktop.project.mapLayers() and not desktop.messages()


def test_workers_and_scheduler_are_this_computers_settings(desktop):
    desktop.session.restore(scenario())
    editors = desktop.page(ComputingPage).form.editors
    try:
        desktop.type(editors["workers"], "1")
        assert computing_options() == {"workers": 1, "scheduler": None}
        desktop.run()
        desktop.type(editors["scheduler"], "no such scheme://")
        desktop.session.run()
        desktop.wait()
        assert "no such scheme" in desktop.errors()[0]
        desktop.reopen()
        assert "scheme" not in desktop.project.readEntry("plume", "state")[0]
    finally:
        for key in ("workers", "scheduler"):
            desktop.type(editors[key], "")
    assert computing_options() == {"workers": None, "scheduler": None}


@pytest.fixture
def bare_python(tmp_path, monkeypatch):
    """The child runs a Python with pip and no other package, and pip sees one empty folder."""
    venv.create(tmp_path / "bare", with_pip=True, symlinks=True)
    (tmp_path / "wheels").mkdir()
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path / "wheels"))
    for module in (python, packages):
        monkeypatch.setattr(module, "private_packages", lambda: tmp_path / "own" / "packages")
    set_preference("python", str(tmp_path / "bare" / "bin" / "python"))
    child.stop_all()
    yield
    set_preference("python", None)
    child.stop_all()


def write_empty_wheel(folder, name, version):
    info = f"{name}-{version}.dist-info"
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{name}/__init__.py", "")
        wheel.writestr(
            f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}"
        )
        wheel.writestr(
            f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any"
        )
        wheel.writestr(f"{info}/RECORD", "")


def test_missing_packages_are_named_and_installed_for_the_child_alone(bare_python, desktop):
    desktop.session.jobs.check_packages()
    desktop.wait()
    (offer,) = desktop.errors()
    assert "rasterio" in offer and "geopandas" in offer
    desktop.press(desktop.remedy("Install"))
    desktop.wait()
    assert "could not be installed" in desktop.errors()[0]
    assert list((desktop.folder / "own").iterdir()) == []

    desktop.session.restore(scenario())
    desktop.session.run()
    desktop.wait()
    assert "rasterio" in desktop.errors()[0]
    for name, version in (packages.REQUIRED | packages.OPTIONAL).items():
        write_empty_wheel(desktop.folder / "wheels", name, version)
    desktop.press(desktop.remedy("Install"))
    desktop.wait()
    assert any("are installed" in message for message in desktop.messages())
    assert packages.missing() == []
    assert not any("own" in entry.split(os.sep) for entry in sys.path)
    assert not python.environment().keys() & {"PROJ_DATA", "PROJ_LIB", "GDAL_DATA"}


def test_an_outdated_package_counts_as_missing(desktop, monkeypatch):
    monkeypatch.setitem(packages.REQUIRED, "shapely", "99.1")
    assert packages.missing() == ["shapely 99.1"]


def test_the_plugin_loads_again_without_the_scientific_packages_and_keeps_its_settings(
    desktop, monkeypatch
):
    desktop.session.restore(scenario())
    desktop.run()
    before, children = desktop.session.document(), list(process._idle)
    for name in packages.REQUIRED.keys() - {"numpy"}:
        monkeypatch.setitem(sys.modules, name, None)  # makes importing it fail
    qgis.utils.plugins["plume"].unload()
    assert children and not any(old.alive for old in children)
    qgis.utils.plugins["plume"] = sys.modules["plume"].classFactory(desktop.iface)
    qgis.utils.plugins["plume"].initGui()
    assert desktop.session.document() == before
    desktop.set_source(emission_g_s=7)
    desktop.session.run()
    desktop.wait()
    assert desktop.session.results.record()["budget"]["emitted"] == pytest.approx(7)
    desktop.reopen()  # the first save, which must rescue the files that the old plugin made
    home = str(desktop.folder / "project_plume")
    assert all(layer.source().startswith(home) for layer in desktop.project.mapLayers().values())
    assert desktop.session.document()["stack"][0]["emission_g_s"] == 7
