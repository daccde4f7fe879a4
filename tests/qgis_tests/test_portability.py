"""What Qt6 and translators need, read off the source since only Qt5 can be run here."""

import ast
import enum
import sys

from plume.qgis_plugin.assets import PLUGIN_FOLDER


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
