"""Every test in this folder runs inside one desktop QGIS, with the plugin's ZIP installed.

The outer pytest never imports these test files. It lists their test functions and asks QGIS to
run each one with a pytest of its own, where fixtures and parameters work as usual.
"""

import ast
import os

import pytest

from tests.qgis_tests.launcher import INSIDE, DesktopProcess

DESKTOP = pytest.StashKey[DesktopProcess]()


class DesktopFailure(Exception):
    """What pytest printed inside QGIS."""


class DesktopTest(pytest.Item):
    def runtest(self):
        if DESKTOP not in self.config.stash:
            self.config.stash[DESKTOP] = DesktopProcess()
            self.config.add_cleanup(self.config.stash[DESKTOP].close)
        outcome, output = self.config.stash[DESKTOP].run(f"{self.path}::{self.name}")
        if outcome == "failed":
            raise DesktopFailure(output)
        if outcome == "skipped":
            pytest.skip(output)
        print(output)

    def repr_failure(self, excinfo, style=None):
        if isinstance(excinfo.value, DesktopFailure):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)

    def reportinfo(self):
        return self.path, 0, self.name


class DesktopFile(pytest.File):
    def collect(self):
        for node in ast.parse(self.path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ClassDef) and node.name.startswith("Test"):
                yield DesktopTest.from_parent(self, name=node.name)
            if isinstance(node, ast.FunctionDef) and node.name.startswith("test"):
                yield DesktopTest.from_parent(self, name=node.name)


def pytest_pycollect_makemodule(module_path, parent):
    if INSIDE in os.environ:
        return None
    return DesktopFile.from_parent(parent, path=module_path)


@pytest.fixture
def desktop(tmp_path):
    """QGIS with an empty project in UTM 33N, a view 10 km wide and Plume's dock open."""
    from tests.qgis_tests.helpers import Desktop

    with Desktop(tmp_path) as opened:
        yield opened
