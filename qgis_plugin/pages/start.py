"""The first steps in an empty project."""

from typing import TYPE_CHECKING
from urllib.parse import quote

from qgis.core import QgsRasterLayer, QgsSettings

from ..assets import tr
from ..demo import open_demonstration
from ..widgets import button, note, row
from .base import MenuItem, Page

if TYPE_CHECKING:
    from ..session import Session

# The connection that QGIS comes with; an organisation may have changed or removed it.
BASE_MAP_SETTING = "connections/xyz/items/OpenStreetMap/url"


class StartPage(Page):
    name = "start"
    tab = "sources"

    def __init__(self, session: "Session") -> None:
        super().__init__(session)
        self.base_map = button(tr("Add a base map"), self._add_base_map, "mActionAddXyzLayer")
        self.base_map.setToolTip(tr("OpenStreetMap, which needs the internet"))
        self.base_map.setEnabled(bool(QgsSettings().value(BASE_MAP_SETTING)))
        self.demonstration = button(tr("Demonstration"), self._demonstrate, "plume")
        self.add(
            note(tr("This project is empty. Find your site on a base map, or see a made-up one."))
        )
        self.add(row(self.base_map, self.demonstration))
        for signal in (
            session.project.layersAdded,
            session.project.layersRemoved,
            session.restored,
        ):
            signal.connect(self._show_if_empty)

    def menu_items(self) -> list[MenuItem]:
        return [(tr("Open the demonstration"), self._demonstrate)]

    def _demonstrate(self) -> None:
        open_demonstration(self.session)

    def _add_base_map(self) -> None:
        address = quote(QgsSettings().value(BASE_MAP_SETTING), safe=":/")
        layer = QgsRasterLayer(f"type=xyz&url={address}&zmax=19&zmin=0", "OpenStreetMap", "wms")
        self.session.project.setCrs(layer.crs())
        self.session.project.addMapLayer(layer)

    def _show_if_empty(self) -> None:
        self.setVisible(self.session.project.count() == 0)
