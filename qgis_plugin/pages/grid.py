"""The area that is mapped."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.PyQt.QtWidgets import QComboBox

from ...plume_core.schema import TABLES
from ..assets import tr
from ..documents import Document
from ..layers.read import view_of
from ..widgets import Form, button
from .base import Page

if TYPE_CHECKING:
    from ..session import Session

_FITTED, _FIXED, _NONE = range(3)


class GridPage(Page):
    name = "grid"

    def __init__(self, session: "Session") -> None:
        super().__init__(session, tr("Map area"))
        self._extent: Document = {}
        self.choice = QComboBox()
        self.choice.addItems(
            [tr("Round the sources"), tr("A fixed area"), tr("No map: receptors only")]
        )
        self.choice.activated.connect(self._chosen)
        self.take_view = button(tr("Use the area in view"), self.use_view, "mActionMapCanvas")
        table = TABLES["grid"]
        self.form = Form([table["cell_m"], replace(table["height_m"], label="Height above ground")])
        self.add(self.choice, self.take_view, self.form)

    def use_view(self) -> None:
        with self.session.reporting():
            self.session.crs()
            self._extent = view_of(self.session.canvas)
            self._show(_FIXED)
            self.session.edit()

    def contribute(self, document: Document) -> None:
        mode = self.choice.currentIndex()
        extent = self._extent if mode == _FIXED else {}
        document["grid"] = False if mode == _NONE else extent | self.form.values()

    def restore(self, document: Mapping[str, Any]) -> None:
        grid = document.get("grid", {})
        keys = grid if isinstance(grid, dict) else {}
        self.form.set_values(keys)
        self._extent = {}
        if "bounds" in keys:  # with their CRS, so that they stay put if the project's changes
            self._extent = {"bounds": keys["bounds"], "crs": keys.get("crs") or document["crs"]}
        self._show(_NONE if grid is False else _FIXED if self._extent else _FITTED)

    def _chosen(self, mode: int) -> None:
        if mode == _FIXED and not self._extent:
            self.use_view()
        self._show(mode)
        self.session.edit()

    def _show(self, mode: int) -> None:
        self.choice.setCurrentIndex(mode)
        self.form.setVisible(mode != _NONE)
        self.take_view.setVisible(mode != _NONE)
