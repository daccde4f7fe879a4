"""The preview of a table, in which rows can be searched for and picked."""

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractItemView, QLineEdit, QTableView, QVBoxLayout, QWidget

from ..assets import tr

_WIDEST_COLUMN = 220


class _Cells(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.headers: Sequence[str] = ()
        self.rows: Sequence[Sequence[str]] = ()
        self.numbers: Sequence[int] = ()  # as messages give them
        self.shown: list[int] = []

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.shown)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.headers)

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        return self.rows[self.shown[index.row()]][index.column()]

    def headerData(
        self, place: int, side: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        is_column = side == Qt.Orientation.Horizontal
        return self.headers[place] if is_column else str(self.numbers[self.shown[place]])


class Rows(QWidget):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._cells = _Cells()
        self.search = QLineEdit(clearButtonEnabled=True)
        self.search.setPlaceholderText(tr("Only rows that contain… (or select rows below)"))
        self.search.textChanged.connect(self._filter)
        self.view = QTableView()
        self.view.setModel(self._cells)
        self.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.view.horizontalHeader().setResizeContentsPrecision(30)
        self.view.horizontalHeader().setMaximumSectionSize(_WIDEST_COLUMN)
        self.view.selectionModel().selectionChanged.connect(self.changed)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.search)
        layout.addWidget(self.view)

    def show_rows(
        self, headers: Sequence[str], rows: Sequence[Sequence[str]], numbers: Sequence[int]
    ) -> None:
        self._cells.beginResetModel()
        self._cells.headers, self._cells.rows, self._cells.numbers = headers, rows, numbers
        self._cells.shown = list(range(len(rows)))
        self._cells.endResetModel()
        self.search.clear()
        self.view.resizeColumnsToContents()

    def allow_picking(self, allowed: bool) -> None:
        modes = QAbstractItemView.SelectionMode
        self.view.setSelectionMode(modes.ExtendedSelection if allowed else modes.NoSelection)
        self.search.setVisible(allowed)
        if not allowed:
            self.search.clear()
            self.view.clearSelection()

    def picked(self) -> list[int] | None:
        """The selected rows, else those that the search left; None for all."""
        shown, ranges = self._cells.shown, self.view.selectionModel().selection()
        selected = {row for span in ranges for row in shown[span.top() : span.bottom() + 1]}
        return sorted(selected) or (shown if self.search.text().strip() else None)

    def _filter(self, text: str) -> None:
        wanted = text.strip().casefold()
        self._cells.beginResetModel()
        self._cells.shown = [
            index
            for index, cells in enumerate(self._cells.rows)
            if wanted in "\n".join(cells).casefold()
        ]
        self._cells.endResetModel()
        self.changed.emit()
