"""The files that ship with the plugin, and its translations."""

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator
from qgis.PyQt.QtGui import QIcon

PLUGIN_FOLDER = Path(__file__).parents[1]
RESOURCES = PLUGIN_FOLDER / "resources"


def tr(text: str) -> str:
    """The text in the user's language. Fill in its `{names}` afterwards, with `format`."""
    return QCoreApplication.translate("Plume", text)


def icon(name: str) -> QIcon:
    """One of resources/icons, or else of QGIS's own theme."""
    own = RESOURCES / "icons" / f"{name}.svg"
    return QIcon(str(own)) if own.exists() else QgsApplication.getThemeIcon(f"/{name}.svg")


def install_translation() -> QTranslator:
    """Use resources/i18n/plume_<locale>.qm if there is one, for as long as the result is kept."""
    translator = QTranslator()
    if translator.load(f"plume_{QgsApplication.locale()}", str(RESOURCES / "i18n")):
        QCoreApplication.installTranslator(translator)
    return translator
