"""The folder that holds a project's source layers and results."""

import shutil
import tempfile
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from qgis.core import QgsApplication, QgsMapLayer, QgsProcessingUtils, QgsProject


def file_of(layer: QgsMapLayer) -> Path:
    return Path(layer.source().split("|")[0])


def layers_within(project: QgsProject, folder: Path) -> Iterator[QgsMapLayer]:
    for layer in project.mapLayers().values():
        if layer.providerType() in ("ogr", "gdal") and file_of(layer).is_relative_to(folder):
            yield layer


class Workspace:
    """`<project>_plume` beside the project file; a temporary folder until there is one."""

    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._temporary: Path | None = None

    def reset(self) -> None:
        self._temporary = None

    @property
    def folder(self) -> Path:
        if self._temporary is None and self._project.fileName():
            return self._home()
        if self._temporary is None:
            scratch = QgsProcessingUtils.tempFolder()  # QGIS removes it on exit
            self._temporary = Path(tempfile.mkdtemp(prefix="plume-", dir=scratch))
        return self._temporary

    def new_path(self, stem: str, suffix: str = "") -> Path:
        """A name that nothing has yet, such as `stacks.gpkg` or `results-2`."""
        self.folder.mkdir(parents=True, exist_ok=True)
        return _unused(self.folder, stem, suffix)

    def settle(self) -> dict[Path, Path]:
        """Copy temporary files to the project's side as it is saved, and turn layers to them.

        Returns the new place of each file and folder.
        """
        if self._temporary is None or not self._project.fileName():
            return {}
        home, moved = self._home(), {}
        for old in sorted(self._temporary.iterdir()):
            if old.name.startswith(".") or old.name.endswith(("-wal", "-shm")):
                continue
            home.mkdir(parents=True, exist_ok=True)
            moved[old] = _unused(home, old.stem, old.suffix)
            _copy(old, moved[old])
        for old, new in moved.items():
            for layer in layers_within(self._project, old):
                _, bar, options = layer.source().partition("|")
                source = f"{new / file_of(layer).relative_to(old)}{bar}{options}"
                layer.setDataSource(source, layer.name(), layer.providerType())
        self._temporary = None
        return moved

    def _home(self) -> Path:
        name = f"{self._project.baseName()}_plume"
        if self._project.projectStorage() is None:
            return Path(self._project.absolutePath(), name)
        if self._project.absolutePath():  # a project inside a GeoPackage
            return Path(self._project.absolutePath(), name.replace("/", "_"))
        return Path(QgsApplication.qgisSettingsDirPath(), "plume", name.replace("/", "_"))


def _unused(folder: Path, stem: str, suffix: str) -> Path:
    names = (f"{stem}{suffix}" if n == 1 else f"{stem}-{n}{suffix}" for n in count(1))
    return next(folder / name for name in names if not (folder / name).exists())


def _copy(old: Path, new: Path) -> None:
    if old.is_dir():
        shutil.copytree(old, new)
        return
    shutil.copy(old, new)
    journal = old.with_name(f"{old.name}-wal")  # an open GeoPackage keeps its latest edits here
    if journal.exists():
        shutil.copy(journal, new.with_name(f"{new.name}-wal"))
