"""What reaches one clicked point: its values, its hours and the sources behind them."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import Qgis, QgsGeometry
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QHeaderView, QTreeWidget, QTreeWidgetItem

from ..assets import tr
from ..layers.read import crs_text
from ..messages import as_html
from ..preferences import computing_options
from ..tools import DrawTool, tool_button
from ..widgets import button, note
from ..widgets.numbers import format_number
from ..widgets.series import SeriesPlot
from .base import Page

if TYPE_CHECKING:
    from ..session import Session

_MOST_SOURCES = 100


class ProbePage(Page):
    name = "probe"
    tab = "results"

    def __init__(self, session: "Session") -> None:
        super().__init__(session)
        self.pollutants: list[Mapping[str, Any]] = []
        hint = tr("Click a point to see its hourly values and each source's share.")
        self.tool = DrawTool(session, "point", self.probe, hint)
        self.place, self.plot, self.choice = note(), SeriesPlot(), QComboBox()
        self.choice.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.choice.currentIndexChanged.connect(self._show_pollutant)
        self.tree = QTreeWidget()
        self.tree.setColumnCount(2)
        self.tree.setHeaderHidden(True)
        self.tree.setIndentation(12)
        self.tree.setFixedHeight(200)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.save = button(tr("Save the hours…"), self._ask_save, "mActionFileSaveAs")
        self.add(tool_button(self.tool, tr("Probe a point"), "mActionIdentify"))
        self.add(self.place, self.choice, self.plot, self.tree, self.save)
        session.results.changed.connect(self.clear)
        session.restored.connect(self.clear)
        self.clear()

    def probe(self, point: QgsGeometry) -> None:
        """For the latest run, so that the values are those of the map; else for the settings."""
        session, folder = self.session, self.session.results.folder()
        x, y = point.asPoint()
        scenario = folder / "run.json" if folder else session.document()
        arguments = {"scenario": scenario, "x": x, "y": y, "crs": crs_text(session.crs())}
        text = (
            tr("At {x}, {y}, {height} m above the ground, for the latest run.")
            if folder
            else tr("At {x}, {y}, {height} m above the ground.")
        )

        def show(answer: Mapping[str, Any]) -> None:
            numbers = {"x": x, "y": y, "height": answer["height_m"]}
            where = text.format(**{key: format_number(value, 7) for key, value in numbers.items()})
            told = (session.results.record() or {}).get("warnings", ())
            news = [warning for warning in answer["warnings"] if warning not in told]
            self._show(answer["pollutants"], "\n".join([where, *news]))
            if session.canvas.mapTool() is self.tool:
                self.tool.band(Qgis.GeometryType.Point).setToGeometry(point, session.crs())

        session.jobs.start(tr("Probing"), "probe", arguments | computing_options(), show)

    def clear(self) -> None:
        self.tool.clear()
        self._show([], "")

    def save_series(self, path: Path) -> None:
        about = self.pollutants[self.choice.currentIndex()]
        times = (self.plot.time(hour).isoformat(timespec="minutes") for hour in self.plot.hours)
        with self.session.reporting(), path.open("w", newline="", encoding="utf-8") as file:
            rows = zip(times, (f"{value:.6g}" for value in self.plot.values), strict=True)
            csv.writer(file).writerows([("time", about["column"]), *rows])

    def _ask_save(self) -> None:
        start = str(Path(self.session.project.absolutePath(), "probe.csv"))
        if path := QFileDialog.getSaveFileName(self, tr("Save the hours"), start, "CSV (*.csv)")[0]:
            self.save_series(Path(path))

    def _show(self, pollutants: list[Mapping[str, Any]], place: str) -> None:
        chosen = self.choice.currentText()
        self.pollutants = pollutants
        self.place.setText(place)
        self.place.setVisible(bool(place))
        self.choice.blockSignals(True)
        self.choice.clear()
        self.choice.addItems([about["name"] for about in pollutants])
        self.choice.setCurrentIndex(max(self.choice.findText(chosen), 0))
        self.choice.blockSignals(False)
        self.choice.setVisible(len(pollutants) > 1)
        self._show_pollutant()

    def _show_pollutant(self) -> None:
        about = self.pollutants[self.choice.currentIndex()] if self.pollutants else {}
        for widget in (self.plot, self.save):
            widget.setVisible(bool(about.get("series")))
        self.tree.setVisible(bool(about))
        self.tree.clear()
        if not about:
            return
        if about["series"]:
            self.plot.set_series(about["series"], about["unit"])
        values = [
            (v["description"], f"{format_number(v['value'], 3)} {v['unit']}")
            for v in about["values"]
        ]
        self._add_branch(about["name"], values)
        for kind, title in (
            ("group", tr("Share of the mean, by group")),
            ("source", tr("Share of the mean, by source")),
        ):
            shares = [(s["name"], s["share_percent"]) for s in about["shares"] if s["kind"] == kind]
            if rest := shares[_MOST_SOURCES:]:
                others = tr("{count} others").format(count=len(rest))
                shares[_MOST_SOURCES:] = [(others, sum(share for _, share in rest))]
            self._add_branch(
                title, [(name, f"{format_number(round(share, 1))} %") for name, share in shares]
            )

    def _add_branch(self, title: str, rows: list[tuple[str, str]]) -> None:
        if not rows:
            return
        branch = QTreeWidgetItem(self.tree, [title])
        branch.setFirstColumnSpanned(True)
        for name, value in rows:
            item = QTreeWidgetItem(branch, [name, value])
            item.setToolTip(0, as_html(name))
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight)
        branch.setExpanded(True)
