"""Draw a line, and see the plume along and above it."""

import csv
import io
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import Qgis, QgsGeometry, QgsPointXY
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import QBuffer, QIODevice, QSaveFile
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QDialog, QFileDialog, QVBoxLayout

from ...plume_core.errors import InputError
from ...plume_core.schema import Field
from ..assets import tr
from ..layers.read import Crs, crs_text
from ..preferences import computing_options
from ..tools import DrawTool, tool_button
from ..widgets import Fold, Form, button, note, row
from ..widgets.numbers import format_number
from ..widgets.section import SectionPlot
from .base import Page

if TYPE_CHECKING:
    from ..session import Session

_TOP = Field(
    "top", "Up to", unit="m", positive=True, maximum=20_000, help="Omitted: just above the plume."
)
_POLLUTANT = Field("pollutant", "Pollutant", "text")


class SectionPage(Page):
    name = "section"
    tab = "results"
    folded = True

    def __init__(self, session: "Session") -> None:
        super().__init__(session, tr("Section along a line"))
        hint = tr(
            "Click where the section starts, at any bends, and at its end. A right click finishes."
        )
        self.tool = DrawTool(session, "line", self._drawn, hint)
        self.dialog = SectionDialog(session, self)
        explanation = tr(
            "Concentration and deposition along a line, and the plume in the air above it."
        )
        self.add(
            note(explanation),
            tool_button(self.tool, tr("Draw a section"), "mActionElevationProfile"),
        )
        session.restored.connect(self.dialog.close)
        session.jobs.abandoned.connect(self.dialog.close)  # also when the plugin is unloaded

    def _drawn(self, line: QgsGeometry) -> None:
        self.dialog.cut(line, self.session.crs())


class SectionDialog(QDialog):
    """It stays open beside the map, on which it marks its line and the point under the mouse."""

    def __init__(self, session: "Session", parent: Page) -> None:
        super().__init__(parent)
        self.session = session
        self._line, self._crs = QgsGeometry(), Crs()
        self._marks: list[QgsRubberBand] = []
        self.setWindowTitle(tr("Plume section"))
        self.plot, self.readout, self.warnings = SectionPlot(), note(), note()
        self.warning_fold = Fold("", self.warnings)
        self.top = Form([_TOP])
        self.pollutant = Form([_POLLUTANT], labels={"pollutant": {"": ""}})
        self.again = button(
            tr("Update"),
            self.update_section,
            "mActionRefresh",
            tr("Use the present sources and settings"),
        )
        buttons = (
            self.again,
            button(tr("Save CSV…"), lambda: self._ask("CSV (*.csv)", ".csv", self.save_csv)),
            button(tr("Save PNG…"), lambda: self._ask("PNG (*.png)", ".png", self.save_png)),
        )
        for item in buttons:
            item.setAutoDefault(False)
        layout = QVBoxLayout(self)
        layout.addWidget(self.plot, 1)
        for widget in (self.readout, self.warning_fold, row(self.pollutant, self.top, *buttons)):
            layout.addWidget(widget)
        self.resize(860, 680)
        self.top.changed.connect(self.update_section)
        self.pollutant.changed.connect(self.update_section)
        self.plot.pointed.connect(self._read_out)

    def cut(self, line: QgsGeometry, crs: Crs) -> None:
        """Compute and show the section above a line. Raises InputError."""
        if problem := self.top.problem("top"):
            raise InputError(problem)
        arguments = {
            "scenario": self.session.document(),
            "line": line.asWkt(),
            "crs": crs_text(crs),
            **self.top.values(),
            **self.pollutant.values(),
            **computing_options(),
        }
        self.session.jobs.start(
            tr("Cutting the section"),
            "section",
            arguments,
            lambda section: self._show(section, line, crs),
        )

    def update_section(self) -> None:
        with self.session.reporting():
            self.cut(self._line, self._crs)

    def save_csv(self, path: Path) -> None:
        """One row for each point of the line; the last columns are the vertical section."""
        section, curves = self.plot.section, self.plot.section["curves"].values()
        quantity, unit = section["curves"]["concentration"]["column"].split("_", 1)
        header = ["distance_m", "x", "y", *(curve["column"] for curve in curves)]
        header += [f"{quantity}_at_{height:.4g}_m_{unit}" for height in section["heights"]]
        places = [section["distance"], *zip(*section["points"], strict=True)]
        values = [*(curve["values"] for curve in curves), *section["plane"]]
        columns = [[f"{value:.2f}" for value in column] for column in places]
        columns += [[f"{value:.6g}" for value in column] for column in values]
        text = io.StringIO()
        csv.writer(text).writerows([header, *zip(*columns, strict=True)])
        _replace_file(path, text.getvalue().encode())

    def save_png(self, path: Path) -> None:
        buffer = QBuffer()
        self.plot.image().save(buffer, "PNG")
        _replace_file(path, bytes(buffer.data()))

    def hideEvent(self, event: Any) -> None:
        if not event.spontaneous():  # not merely minimised
            self._unmark()
        super().hideEvent(event)

    def _show(self, section: Mapping[str, Any], line: QgsGeometry, crs: Crs) -> None:
        self._line, self._crs = line, crs
        self.plot.set_section(section)
        self._list_pollutants(section)
        self.readout.setText(tr("Move the mouse over the plot to read values."))
        self.warnings.setText("\n".join(f"• {text}" for text in section["warnings"]))
        self.warning_fold.heading.setText(
            tr("Warnings ({count})").format(count=len(section["warnings"]))
        )
        self.warning_fold.setVisible(bool(section["warnings"]))
        self._unmark()
        for shape in (Qgis.GeometryType.Line, Qgis.GeometryType.Point):
            self._marks.append(mark := QgsRubberBand(self.session.canvas, shape))
            mark.setColor(QColor("#22272e"))
            mark.setWidth(2)
            mark.setIconSize(10)
        self._marks[0].setToGeometry(line, crs)
        self._marks[1].setToGeometry(line.interpolate(0), crs)
        self.show()
        self.raise_()

    def _list_pollutants(self, section: Mapping[str, Any]) -> None:
        choice = self.pollutant.editors["pollutant"]
        blocked = choice.blockSignals(True)
        choice.clear()
        for name in section["pollutants"]:
            choice.addItem(name, name)
        choice.blockSignals(blocked)
        self.pollutant.set_value("pollutant", section["pollutant"])
        self.pollutant.setVisible(len(section["pollutants"]) > 1)

    def _read_out(self, index: int) -> None:
        section = self.plot.section
        names = {
            "concentration": tr("concentration"),
            "dry_deposition": tr("dry"),
            "wet_deposition": tr("wet"),
        }
        parts = [
            f"{names[name]} {format_number(curve['values'][index], 3)} {curve['unit']}"
            for name, curve in section["curves"].items()
        ]
        self.readout.setText(
            f"{format_number(section['distance'][index], 4)} m: {'; '.join(parts)}"
        )
        if self._marks:
            point = QgsGeometry.fromPointXY(QgsPointXY(*section["points"][index]))
            self._marks[1].setToGeometry(point, Crs(section["crs"]))

    def _unmark(self) -> None:
        while self._marks:
            self.session.canvas.scene().removeItem(self._marks.pop())

    def _ask(self, kind: str, suffix: str, save: Callable[[Path], None]) -> None:
        start = Path(self.session.project.absolutePath() or Path.home(), f"section{suffix}")
        dialog = QFileDialog(self, tr("Save the section"), str(start), kind)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix)
        if dialog.exec():
            with self.session.reporting():
                save(path := Path(dialog.selectedFiles()[0]))
                self.readout.setText(tr("Saved {path}").format(path=path))


def _replace_file(path: Path, content: bytes) -> None:
    """Whole or not at all."""
    file = QSaveFile(str(path))
    if not (
        file.open(QIODevice.OpenModeFlag.WriteOnly) and file.write(content) >= 0 and file.commit()
    ):
        text = tr('Could not write "{path}": {reason}. Close it elsewhere, or choose another name.')
        raise InputError(text.format(path=path, reason=file.errorString()))
