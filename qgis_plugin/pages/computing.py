"""Where the work is done."""

from typing import TYPE_CHECKING

from ...plume_core.schema import Field
from .. import child
from ..assets import tr
from ..preferences import preference, set_preference
from ..widgets import Form, note
from .base import Page

if TYPE_CHECKING:
    from ..session import Session

_FIELDS = (
    Field(
        "workers",
        "Processes",
        "integer",
        minimum=1,
        maximum=256,
        help="How many cores a long run may use. Empty: all of them, up to eight.",
    ),
    Field(
        "scheduler",
        "Dask scheduler",
        "text",
        help="Its address, such as tcp://127.0.0.1:8786, in place of this computer's cores.",
    ),
    Field(
        "python",
        "Python",
        "path",
        help="Another Python, 3.11 or later, for the calculations. Empty: QGIS's own.",
    ),
)


class ComputingPage(Page):
    name = "computing"
    folded = True

    def __init__(self, session: "Session") -> None:
        super().__init__(session, tr("Computing"))
        self.form = Form(_FIELDS)
        self.form.editors["workers"].setPlaceholderText(tr("automatic"))
        stored = {"workers": 0, "scheduler": "", "python": ""}
        self.form.set_values({key: preference(key, stored[key]) or None for key in stored})
        self.form.changed.connect(self._store)
        self.body.addWidget(self.form)
        self.add(note(tr("These stay with this computer, not with the project.")))

    def _store(self, key: str) -> None:
        if not self.form.problem(key):
            value = self.form.values().get(key)
            set_preference(key, int(value) if isinstance(value, float) else value)
        if key == "python" and not self.session.jobs.running:
            child.stop_all()
