"""The user's own layers, used where they are: each run reads them afresh."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...plume_core.errors import InputError
from ..assets import tr
from ..documents import Document
from .read import layer_table


@dataclass
class Link:
    kind: str  # a key of schema.FEATURES
    layer_id: str
    keys: dict[str, Any] = field(default_factory=dict)  # of [[layer]]: columns, values and so on
    selected_only: bool = False


class LinkedLayers(QObject):
    changed = pyqtSignal()

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self.links: list[Link] = []
        self._project = project
        project.layersRemoved.connect(self._forget)

    def layer(self, link: Link) -> QgsVectorLayer:
        return self._project.mapLayer(link.layer_id)

    def add(self, link: Link) -> None:
        """Use a layer of the project, in place of an earlier link of its layer and kind."""
        same = (link.kind, link.layer_id)
        self.links = [old for old in self.links if (old.kind, old.layer_id) != same] + [link]
        self._watch(self.layer(link))
        self.changed.emit()

    def remove(self, link: Link) -> None:
        self.links.remove(link)
        self.changed.emit()

    def count(self, link: Link) -> int:
        layer = self.layer(link)
        return layer.selectedFeatureCount() if link.selected_only else layer.featureCount()

    def contribute(self, document: Document) -> None:
        for link in self.links:
            layer = self.layer(link)
            if not layer.isValid():
                text = tr('The layer "{name}" cannot be opened. Repair it, or stop using it.')
                raise InputError(text.format(name=layer.name()))
            if link.selected_only and not layer.selectedFeatureCount():
                text = tr('Only the selected features of "{name}" are used, and none is selected.')
                raise InputError(text.format(name=layer.name()))
            table = {"kind": link.kind, **link.keys, **layer_table(layer, link.selected_only)}
            document.setdefault("layer", []).append(table)

    def state(self) -> list[Document]:
        return [asdict(link) for link in self.links]

    def set_state(self, links: Iterable[Mapping[str, Any]]) -> None:
        self.links = []
        for link in (Link(**stored) for stored in links):
            if self.layer(link) is not None:
                self.add(link)
        self.changed.emit()

    def _watch(self, layer: QgsVectorLayer) -> None:
        for signal in (layer.layerModified, layer.subsetStringChanged, layer.afterRollBack):
            signal.connect(self._edited)
        layer.selectionChanged.connect(self._selected)

    def _links_of_sender(self) -> list[Link]:
        return [link for link in self.links if self.layer(link) is self.sender()]

    def _edited(self) -> None:
        if self._links_of_sender():
            self.changed.emit()

    def _selected(self) -> None:
        if any(link.selected_only for link in self._links_of_sender()):
            self.changed.emit()

    def _forget(self, removed: list[str]) -> None:
        if any(link.layer_id in removed for link in self.links):
            self.links = [link for link in self.links if link.layer_id not in removed]
            self.changed.emit()
