"""Small pieces of a page."""

from collections.abc import Callable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..assets import icon


def note(text: str = "") -> QLabel:
    """A wrapped line of plain text, safe for whatever the user typed."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    policy = label.sizePolicy()
    policy.setHeightForWidth(True)
    label.setSizePolicy(policy)
    return label


def button(
    text: str, action: Callable[[], object], icon_name: str = "", tip: str = ""
) -> QPushButton:
    made = QPushButton(text)
    if icon_name:
        made.setIcon(icon(icon_name))
    made.setToolTip(tip)
    made.clicked.connect(lambda: action())
    return made


def row(*widgets: QWidget) -> QWidget:
    """Widgets side by side."""
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return holder


class Fold(QWidget):
    """A heading that shows or hides what is under it."""

    def __init__(self, title: str, body: QWidget, folded: bool = True, bold: bool = False) -> None:
        super().__init__()
        self.body = body
        self.heading = QToolButton()
        self.heading.setText(title.replace("&", "&&"))
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        weight = "bold" if bold else "normal"
        self.heading.setStyleSheet(f"QToolButton {{ border: none; font-weight: {weight}; }}")
        self.heading.clicked.connect(lambda: self.set_folded(not self.body.isHidden()))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.heading)
        layout.addWidget(body)
        self.set_folded(folded)

    def set_folded(self, folded: bool) -> None:
        self.body.setHidden(folded)
        self.heading.setArrowType(Qt.ArrowType.RightArrow if folded else Qt.ArrowType.DownArrow)
