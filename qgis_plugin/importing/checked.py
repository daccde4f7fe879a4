"""A dialog that has its input checked in the background while the user fills it in."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QKeyEvent
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit

from ...plume_core.errors import InputError
from ..assets import tr

if TYPE_CHECKING:
    from ..session import Session

_PAUSE_MS = 250


class CheckedDialog(QDialog):
    """Not modal, so that features can be selected on the map meanwhile. Implement `check`."""

    def __init__(self, session: "Session", title: str) -> None:
        super().__init__(session.iface.mainWindow())
        self.setWindowTitle(title)
        self.session = session
        self.status = QPlainTextEdit(readOnly=True)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.importer = self.buttons.addButton(tr("Import"), QDialogButtonBox.ButtonRole.AcceptRole)
        self.importer.setEnabled(False)
        self.buttons.rejected.connect(self.reject)
        self._question = 0  # the latest; answers to earlier ones are stale
        self._waiting = False
        self._soon = QTimer(self, singleShot=True, interval=_PAUSE_MS, timeout=self._check)
        session.jobs.abandoned.connect(self.reject)

    @property
    def settled(self) -> bool:
        return not self._waiting and not self._soon.isActive()

    def check(self) -> None:
        """Look at the input, usually through `ask`. May raise InputError."""
        raise NotImplementedError

    def changed(self) -> None:
        self._forget_question()
        self.importer.setEnabled(False)
        self._soon.start()

    def ask(
        self, operation: str, arguments: Mapping[str, Any], on_done: Callable[[Any], object]
    ) -> None:
        self._forget_question()
        question, self._waiting = self._question, True
        self.tell(tr("Reading…"))

        def answered(handler: Callable[[Any], object], outcome: Any) -> None:
            if question == self._question:
                self._waiting = False
                handler(outcome)

        self.session.jobs.ask(
            operation,
            arguments,
            lambda result: answered(on_done, result),
            lambda error: answered(self.fail, error),
        )

    def tell(self, text: str, ready: bool = False) -> None:
        self.status.setPlainText(text)
        self.status.setStyleSheet("")
        self.importer.setEnabled(ready)

    def fail(self, error: Exception) -> None:
        self.tell(str(error))
        self.status.setStyleSheet("QPlainTextEdit { background: #ffd9d4; color: black; }")
        if not isinstance(error, InputError):
            self.session.jobs.report(error)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter ends a typed value, not the dialog.
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def done(self, result: int) -> None:
        self._forget_question()
        super().done(result)

    def _forget_question(self) -> None:
        self._question, self._waiting = self._question + 1, False
        self._soon.stop()

    def _check(self) -> None:
        try:
            self.check()
        except InputError as error:
            self.fail(error)
