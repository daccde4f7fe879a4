"""What QGIS loads: a button, the dock behind it, and the Processing provider."""

from typing import TYPE_CHECKING

from qgis.core import QgsApplication
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction

from . import child
from .algorithms import Provider
from .assets import icon, install_translation, tr

if TYPE_CHECKING:
    from .dock import Dock

_DOCK_PIXELS = 380


class Plugin:
    def __init__(self, iface: QgisInterface) -> None:
        self.iface = iface
        self.dock: Dock | None = None
        self.action: QAction | None = None
        self._provider: Provider | None = None
        self._translator = install_translation()
        self._checked_packages = False

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from .dock import Dock
        from .session import Session

        self.initProcessing()
        self.dock = Dock(Session(self.iface))
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        self.dock.opened.connect(self._opened)
        self.action = QAction(icon("plume"), "Plume", self.iface.mainWindow())
        self.action.setToolTip(tr("Plume: air dispersion and green belts"))
        self.dock.setToggleVisibilityAction(self.action)
        self.iface.addToolBarIcon(self.action)
        self.iface.pluginMenu().addAction(self.action)

    def unload(self) -> None:
        if self.dock is not None and self.action is not None:
            self.dock.close_down()
            self.dock.session.close()
            self.iface.removeToolBarIcon(self.action)
            self.iface.pluginMenu().removeAction(self.action)
            self.iface.removeDockWidget(self.dock)
            self.dock.deleteLater()
            self.action.deleteLater()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self.dock = self.action = self._provider = None
        child.stop_all()

    def _opened(self) -> None:
        """No child starts until the user first wants Plume."""
        if self.dock is not None and not self._checked_packages:
            self._checked_packages = True
            self.dock.session.jobs.check_packages()
            if self.dock.width() < _DOCK_PIXELS:
                window = self.iface.mainWindow()
                window.resizeDocks([self.dock], [_DOCK_PIXELS], Qt.Orientation.Horizontal)
