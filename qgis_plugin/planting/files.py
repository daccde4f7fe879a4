"""Layers that the library can read from their files, and results that the dock reads back."""

import csv
from pathlib import Path

from qgis.core import Qgis, QgsProviderRegistry, QgsRasterLayer, QgsVectorLayer

from ...plume_core.errors import InputError
from ..assets import tr

_RASTERS = (".tif", ".tiff", ".asc", ".img")
_VECTORS = (".gpkg", ".shp", ".geojson")


def raster_file(layer: QgsRasterLayer) -> str:
    path = Path(layer.source())
    is_file = path.suffix.lower() in _RASTERS and path.is_file()
    if not is_file or layer.crs() != layer.dataProvider().crs():
        text = tr(
            'Export "{name}" as a GeoTIFF with its CRS (right click, Export, Save As), and choose '
            "that."
        )
        raise InputError(text.format(name=layer.name()))
    return str(path.absolute())


def whole_file(layer: QgsVectorLayer, column: str) -> tuple[str, str | None] | None:
    """The file, and the layer in it, if they hold just what QGIS shows."""
    if layer.providerType() != "ogr" or layer.isModified() or layer.subsetString():
        return None
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    path, fields = Path(parts["path"]), layer.fields()
    is_own = not column or fields.fieldOrigin(fields.indexOf(column)) == Qgis.FieldOrigin.Provider
    is_part = any(parts.get(key) for key in ("geometryType", "layerId", "vsiPrefix"))
    if is_part or not is_own or layer.crs() != layer.dataProvider().crs():
        return None
    if path.suffix.lower() not in _VECTORS or not path.is_file():
        return None
    return str(path.absolute()), parts.get("layerName") or None


def read_rows(path: Path) -> list[dict[str, str]]:
    """One of Plume's tables, without the mark that guards a spreadsheet; empty if it is gone."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
    except OSError:
        return []
    return [{key: text.removeprefix("'") for key, text in row.items()} for row in rows]
