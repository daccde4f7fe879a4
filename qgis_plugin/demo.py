"""The demonstration: a made-up works beside a made-up town."""

import shutil
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsRectangle,
    QgsRendererCategory,
    QgsVectorLayer,
)

from .assets import RESOURCES, tr

if TYPE_CHECKING:
    from .session import Session

_FOLDER = RESOURCES / "demo"
_VIEW = (499_200, 5_498_800, 503_200, 5_501_800)  # the works and the town
_COVERS = {
    "Fields": "#f3f1e9",
    "Woods": "#d3e2c7",
    "River": "#b5d3e7",
    "Works": "#ddd6df",
    "Town": "#cfc9c2",
    "Roads": "#b4aea6",
}


def open_demonstration(session: "Session") -> None:
    """Start a new project with the demonstration's sources and base map, and run it."""

    def run(document: dict[str, Any]) -> None:
        session.restore(document)
        add_base_map(session)
        session.canvas.setExtent(QgsRectangle(*_VIEW))
        session.canvas.refresh()
        session.run()

    if session.iface.newProject(True):
        session.jobs.start(
            tr("Importing"), "read_scenario", {"path": _FOLDER / "riverside.toml"}, run
        )


def add_base_map(session: "Session") -> None:
    # A copy, so that a saved project outlives an update of the plugin.
    path = shutil.copyfile(
        _FOLDER / "riverside.geojson", session.workspace.new_path("base-map", ".geojson")
    )
    layer = QgsVectorLayer(str(path), tr("Riverside (made up)"))
    categories = [
        QgsRendererCategory(
            cover, QgsFillSymbol.createSimple({"color": colour, "outline_style": "no"}), cover
        )
        for cover, colour in _COVERS.items()
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("cover", categories))
    session.project.addMapLayer(layer, False)
    session.project.layerTreeRoot().addLayer(layer).setExpanded(False)
