"""QGIS runs this at start-up: install the ZIP, then run each test that the launcher names."""

import contextlib
import faulthandler
import io
import json
import os
import signal
import sys
import traceback

import pyplugin_installer
import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface, plugins

ROOT = os.environ["PLUME_TEST_ROOT"]


class Skips:
    """A pytest plugin that tells whether everything was skipped, and why."""

    def __init__(self):
        self.reason = None
        self.any_passed = False

    def pytest_runtest_logreport(self, report):
        self.any_passed |= report.when == "call" and report.passed
        if report.skipped:
            self.reason = str(report.longrepr[-1])


def run_test(test):
    skips, output = Skips(), io.StringIO()
    options = [
        "-q",
        "--tb=short",
        "--capture=no",
        "-p",
        "no:cacheprovider",
        "-p",
        "no:faulthandler",
    ]
    with contextlib.redirect_stdout(output):
        status = pytest.main([*options, "--rootdir", ROOT, test], plugins=[skips])
    if status != pytest.ExitCode.OK:
        return "failed", output.getvalue()
    return ("passed", output.getvalue()) if skips.any_passed else ("skipped", skips.reason)


def install():
    """Install the ZIP as the plugin manager does, but log a failure instead of opening a dialog."""
    import qgis.utils

    def log(*exception, **_):
        traceback.print_exception(*exception[:3], file=sys.__stderr__)

    qgis.utils.showException = log
    pyplugin_installer.instance().installFromZipFile(os.environ["PLUME_TEST_ZIP"])
    if "plume" not in plugins:
        raise RuntimeError("The plugin did not load.")


def serve():
    faulthandler.enable(sys.__stderr__)
    faulthandler.register(signal.SIGUSR1, sys.__stderr__)
    requests, answers = map(int, os.environ["PLUME_TEST_PIPES"].split(","))
    try:
        iface.mainWindow().showNormal()
        iface.mainWindow().resize(1366, 768)  # a small laptop
        install()
        with open(requests, encoding="utf-8") as tests, open(answers, "w") as outcomes:
            for line in tests:
                print(json.dumps(run_test(json.loads(line))), file=outcomes, flush=True)
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
    finally:
        for layer in QgsProject.instance().mapLayers().values():
            if layer.isEditable():
                layer.rollBack()
        QgsProject.instance().clear()
        iface.actionExit().trigger()


QTimer.singleShot(0, serve)
