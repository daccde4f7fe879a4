"""Advice in QGIS's message bar. Users' text stays text, and tracebacks go to the log."""

import html
import math
from collections.abc import Callable

from qgis.core import Qgis, QgsMessageLog
from qgis.gui import QgsMessageBar, QgsMessageBarItem
from qgis.PyQt.QtWidgets import QMessageBox, QPushButton, QTextBrowser

from .assets import tr

Remedy = tuple[str, Callable[[], object]]  # a button's label and what it does
_LONGEST = 400  # characters that the bar can show
_MOST_LINES = 6
_REFUSAL = "plume_refusal"


def as_html(text: str) -> str:
    return "<span>" + html.escape(text).replace("\n", "<br>") + "</span>"


def log(text: str, level: Qgis.MessageLevel = Qgis.MessageLevel.Warning) -> None:
    QgsMessageLog.logMessage(text, "Plume", level, notifyUser=False)


def _grow_with_text(view: QTextBrowser) -> None:
    """QGIS shows one line of a message, whose cure is at its end."""
    layout, most = view.document().documentLayout(), _MOST_LINES * view.fontMetrics().lineSpacing()
    layout.documentSizeChanged.connect(
        lambda size: view.setFixedHeight(
            min(math.ceil(size.height()), most) + view.height() - view.viewport().height()
        )
    )


class Messages:
    def __init__(self, bar: QgsMessageBar) -> None:
        self._bar = bar

    def info(self, text: str, *remedies: Remedy) -> None:
        self._push(text, remedies, Qgis.MessageLevel.Info, 8)

    def warning(self, text: str, *remedies: Remedy) -> None:
        self._push(text, remedies, Qgis.MessageLevel.Warning, 20)

    def error(self, text: str, *remedies: Remedy) -> None:
        self._push(text, remedies, Qgis.MessageLevel.Critical, 0)

    def refusal(self, text: str) -> None:
        """An error in the input, which stands until `withdraw_refusals`."""
        self._push(text, (), Qgis.MessageLevel.Critical, 0).setProperty(_REFUSAL, True)

    def withdraw_refusals(self) -> None:
        for item in self._bar.items():
            if item.property(_REFUSAL):
                self._bar.popWidget(item)

    def clear(self) -> None:
        """Withdraw our messages, which a new attempt makes stale."""
        for item in self._bar.items():
            if item.title() == "Plume":
                self._bar.popWidget(item)

    def _push(
        self, text: str, remedies: tuple[Remedy, ...], level: Qgis.MessageLevel, seconds: int
    ) -> QgsMessageBarItem:
        brief = " ".join(text.split())
        if len(brief) > _LONGEST or text.count("\n") > 1:
            brief = brief[:_LONGEST] + ("…" if len(brief) > _LONGEST else "")
            remedies = (*remedies, (tr("Show all"), lambda: self._show_all(text)))
        # The bar shows rich text.
        item = QgsMessageBarItem("Plume", html.escape(brief, quote=False), level, seconds)
        for label, action in remedies:
            button = QPushButton(label)
            button.clicked.connect(lambda _, action=action: action())
            item.layout().addWidget(button)
        if view := item.findChild(QTextBrowser):
            _grow_with_text(view)
        self._bar.pushItem(item)
        return item

    def _show_all(self, text: str) -> None:
        box = QMessageBox(QMessageBox.Icon.Information, "Plume", as_html(text), parent=self._bar)
        box.open()
