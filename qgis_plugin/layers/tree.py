"""Plume's groups in the layer tree."""

from qgis.core import QgsLayerTreeGroup, QgsMapLayer, QgsProject

ROLE = "plume/role"  # a group's custom property, which survives renaming
SOURCES = "sources"


def find_group(project: QgsProject, role: str) -> QgsLayerTreeGroup | None:
    groups = project.layerTreeRoot().findGroups(True)
    return next((group for group in groups if group.customProperty(ROLE) == role), None)


def new_group(project: QgsProject, name: str, role: str) -> QgsLayerTreeGroup:
    """At the top, but under the sources, which must stay in sight."""
    root = project.layerTreeRoot()
    roles = [child.customProperty(ROLE) for child in root.children()]
    group = root.insertGroup(roles.index(SOURCES) + 1 if SOURCES in roles else 0, name)
    group.setCustomProperty(ROLE, role)
    return group


def add_to_group(project: QgsProject, layer: QgsMapLayer, name: str) -> None:
    """Add a drawn layer to the sources' group: points over lines over polygons."""
    group = find_group(project, SOURCES)
    if group is None:
        group = new_group(project, name, SOURCES)
    others = (node.layer() for node in group.findLayers())
    above = sum(_depth(other) <= _depth(layer) for other in others)
    project.addMapLayer(layer, False)
    group.insertLayer(min(above, len(group.children())), layer)


def _depth(layer: QgsMapLayer | None) -> int:
    return int(layer.geometryType()) if layer and hasattr(layer, "geometryType") else 9
