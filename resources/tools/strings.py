"""Collect the plugin's texts in a Qt Linguist file.

Qt's own pylupdate would miss the labels and help that the forms take from the schema.
"""

import ast
import sys
from collections.abc import Iterator
from dataclasses import is_dataclass
from importlib import import_module
from pathlib import Path
from xml.etree import ElementTree

from package import ROOT

_TEXTS = ("label", "help", "question")


def written_texts() -> Iterator[str]:
    """The literal arguments of `tr`, and the labels and help of the plugin's own fields."""
    for path in (ROOT / "qgis_plugin").rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call):
                places = {"tr": slice(1), "Field": slice(1, 2), "Table": slice(1, 2)}
                nodes = call.args[places.get(getattr(call.func, "id", ""), slice(0))]
                nodes += [keyword.value for keyword in call.keywords if keyword.arg in _TEXTS]
                yield from (str(node.value) for node in nodes if isinstance(node, ast.Constant))


def declared_texts(item: object) -> Iterator[str]:
    """The labels and help anywhere within a field, table or preset of the schema."""
    if is_dataclass(item):
        yield from (getattr(item, key, "") for key in _TEXTS)
        item = vars(item)
    if isinstance(item, dict | tuple | list):
        for part in item.values() if isinstance(item, dict) else item:
            yield from declared_texts(part)


def all_texts() -> set[str]:
    sys.path.insert(0, str(ROOT))
    names = (path.stem for path in (ROOT / "plume_core" / "schema").glob("[a-z]*.py"))
    modules = [vars(import_module(f"plume_core.schema.{name}")) for name in names]
    constants = [item for module in modules for key, item in module.items() if key.isupper()]
    return {*written_texts(), *declared_texts(constants)} - {""}


def write(target: Path) -> None:
    found = all_texts()
    root = ElementTree.Element("TS", version="2.1")
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = "Plume"
    for text in sorted(found):
        message = ElementTree.SubElement(context, "message")
        ElementTree.SubElement(message, "source").text = text
        ElementTree.SubElement(message, "translation", type="unfinished")
    ElementTree.indent(root)
    target.parent.mkdir(parents=True, exist_ok=True)
    ElementTree.ElementTree(root).write(target, encoding="utf-8", xml_declaration=True)
    print(f"Wrote {len(found)} texts to {target}")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
