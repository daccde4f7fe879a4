"""What Qt6 and translators need, read off the source since only Qt5 can be run here."""

import ast
import enum
import subprocess
import sys

from plume.plume_core.schema import TABLES
from plume.qgis_plugin import assets
from plume.qgis_plugin.assets import PLUGIN_FOLDER
from plume.qgis_plugin.child.python import interpreter
from plume.qgis_plugin.widgets import Form
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication

from tests.qgis_tests.launcher import ROOT


def plugin_modules():
    for name, module in list(sys.modules.items()):
        if name.startswith("plume.qgis_plugin"):
            with open(module.__file__, encoding="utf-8") as source:
                yield module, ast.parse(source.read())


def is_enum_value(value):
    return isinstance(value, enum.Enum) or type(type(value)).__name__ == "enumtype"


def test_every_qt_and_qgis_enum_is_scoped():
    unscoped, seen = [], 0
    for module, tree in plugin_modules():
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                owner = getattr(module, node.value.id, None)
                if node.value.id.startswith("Q") and owner is not None:
                    seen += 1
                    if is_enum_value(getattr(owner, node.attr)) or node.attr == "exec_":
                        unscoped.append(f"{module.__name__}: {ast.unparse(node)}")
    assert seen > 100 and unscoped == []


def test_no_text_is_formatted_before_it_is_translated():
    calls = [
        (path.name, node)
        for path in (PLUGIN_FOLDER / "qgis_plugin").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr"
    ]
    formatted = [name for name, call in calls if isinstance(call.args[0], ast.JoinedStr)]
    assert len(calls) > 100 and formatted == []


def test_a_translation_reaches_the_plugins_texts_and_the_schemas(tmp_path, monkeypatch):
    source = tmp_path / "i18n" / f"plume_{QgsApplication.locale()}.ts"
    subprocess.run([interpreter(), ROOT / "resources/tools/strings.py", source], check=True)
    everything = source.read_text(encoding="utf-8")
    translated = everything.replace('type="unfinished" />', ">übersetzt</translation>")
    source.write_text(translated, encoding="utf-8")
    subprocess.run(["lrelease", "-silent", source], check=True)
    monkeypatch.setattr(assets, "RESOURCES", tmp_path)
    translator = assets.install_translation()
    try:
        form = Form([TABLES["stack"]["diameter_m"]])
        assert assets.tr("Live preview") == "übersetzt"
        assert assets.tr("Particles up to 10 µm (PM10)") == "übersetzt"
        assert form.editors["diameter_m"].accessibleName() == "übersetzt"
    finally:
        QCoreApplication.removeTranslator(translator)
