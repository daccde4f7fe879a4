"""The demonstration: a made-up works beside a made-up town."""

import shutil

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsRectangle,
    QgsRendererCategory,
    QgsVectorLayer,
)

from .assets import RESOURCES, tr
from .pages.scenario import ScenarioPage
from .session import Session

_FOLDER = RESOURCES / "demo"
_COVERS = {
    "Fields": "#f3f1e9",
    "Woods": "#d3e2c7",
    "River": "#b5d3e7",
    "Works": "#ddd6df",
    "Town": "#cfc9c2",
    "Roads": "#b4aea6",
}


def open_demonstration(session: Session) -> None:
    """Start a new project with the demonstration's sources and base map, and run it."""

    def run() -> None:
        _add_base_map(session)
        session.canvas.setExtent(QgsRectangle(*session.settings()["grid"]["bounds"]))
        session.canvas.refresh()
        session.run()

    if session.iface.newProject(True):
        session.page(ScenarioPage).import_file(_FOLDER / "riverside.toml", run)


def _add_base_map(session: Session) -> None:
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
    session.iface.layerTreeCanvasBridge().setCanvasLayers()  # or QGIS zooms to it later
