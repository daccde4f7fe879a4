"""Replace a set of files in a folder: all of them or none, and only Plume's own.

    with replacing(folder, "plan.json", overwrite=True) as staging:
        ...  # write every file under `staging`, the record "plan.json" among them

The record is a JSON object. It gains a list of the `files` written with it, which is how the
next write tells Plume's files from the user's.
"""

import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath, PureWindowsPath

from ..errors import InputError
from . import swap

# GDAL and SQLite leave these beside a file. Kept, they would show the old map's statistics
# and pyramids as the new one's.
_COMPANIONS = (".aux.xml", ".ovr", "-wal", "-shm")


class WriteError(InputError, OSError):
    """The results could not be written, and the earlier ones are whole."""


def check_folder(folder: str | os.PathLike[str], record: str, *, overwrite: bool) -> None:
    """Refuse a folder that `replacing` would refuse, before a long run is spent on it."""
    folder = _resolve(folder)
    with _explained(folder):
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f'"{nearest}" is a file. Give a folder for the results.')
        if not os.access(nearest, os.W_OK):
            raise WriteError(f'You may not write to "{nearest}". Choose another folder.')
        recover(folder)
        _check_collisions(folder, [record], _own_files(folder, record, overwrite))


@contextmanager
def replacing(
    folder: str | os.PathLike[str],
    record: str,
    *,
    overwrite: bool = False,
    inputs: Iterable[Path] = (),
) -> Iterator[Path]:
    """An empty staging folder whose files move into `folder` when the block ends well.

    Files that the earlier `record` lists are replaced or removed, unless they are among
    `inputs`. Any other file is never touched: a clash of names is an error.
    """
    check_folder(folder, record, overwrite=overwrite)
    folder = _resolve(folder)
    with _explained(folder):
        folder.parent.mkdir(parents=True, exist_ok=True)
        with _workspace(folder) as workspace:
            staging = workspace / swap.NEW
            staging.mkdir()
            yield staging
            new = _seal(staging, record)
            read = {path.resolve() for path in inputs}
            old = _own_files(folder, record, overwrite)
            _check_inputs(folder, [name for name in new if name != record], read)
            _check_collisions(folder, new, old)
            old = [name for name in old if name == record or folder / name not in read]
            swap.exchange(workspace, folder, _with_companions(folder, old, new), new)


def recover(folder: Path) -> None:
    """Undo and clear away what a killed write left for this folder."""
    folder = _resolve(folder)
    if _workspace_path(folder).exists():
        with _workspace(folder):
            pass


def _resolve(folder: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(os.path.expanduser(folder)))


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        culprit = f' ("{Path(os.fsdecode(error.filename)).name}")' if error.filename else ""
        cure = (
            "Close the file in any program that has it open, or choose another folder."
            if isinstance(error, PermissionError)
            else "Check that the disk has room, or choose another folder."
        )
        raise WriteError(
            f'Could not write the results to "{folder}": {error.strerror or error}{culprit}. '
            f"Earlier results are unchanged. {cure}"
        ) from error


def _workspace_path(folder: Path) -> Path:
    """Beside the folder, so that nothing unfinished is ever in it; inside if it must be."""
    if os.access(folder.parent, os.W_OK) and not os.path.ismount(folder):
        return folder.with_name(f".{folder.name}.plume-writing")
    return folder / ".plume-writing"


@contextmanager
def _workspace(folder: Path) -> Iterator[Path]:
    """An empty place on the folder's own disk, held by this process alone."""
    workspace = _workspace_path(folder)
    workspace.mkdir(exist_ok=True)
    lock = workspace / "lock"
    with lock.open("ab") as handle:
        if not _take_lock(handle.fileno()) or not lock.exists():
            raise WriteError(f'Another run is writing to "{folder}". Wait, or choose another.')
        _clear(workspace, folder)
        try:
            yield workspace
        finally:
            _clear(workspace, folder)
            handle.close()  # Windows cannot delete an open file
            with suppress(OSError):
                lock.unlink()
                workspace.rmdir()


def _clear(workspace: Path, folder: Path) -> None:
    try:
        swap.undo(workspace, folder)
    except OSError as error:
        raise WriteError(
            f'Writing to "{folder}" was cut short, and the earlier results could not all be put '
            f'back: {error}. The rest are in "{workspace / swap.OLD}", and return on the next run.'
        ) from error
    for name in (swap.NEW, swap.OLD):
        shutil.rmtree(workspace / name, ignore_errors=True)


def _take_lock(descriptor: int) -> bool:
    """False if another process holds it. The system frees it when its holder dies."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error means a network drive without locks, which is still worth writing to.
        return not isinstance(error, BlockingIOError | PermissionError)
    return True


def _seal(staging: Path, record: str) -> list[str]:
    """List the staged files in their record and flush them to disk. The record comes last."""
    found = {path.relative_to(staging).as_posix() for path in staging.rglob("*") if path.is_file()}
    names = [*sorted(found - {record}), record]
    content = json.loads((staging / record).read_bytes())
    write_json(staging / record, content | {"files": names})
    for name in names:
        with (staging / name).open("rb+") as handle:
            os.fsync(handle.fileno())
    return names


def write_json(path: Path, content: object) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content, indent=2, allow_nan=False) + "\n", encoding="ascii")


def _own_files(folder: Path, record: str, overwrite: bool) -> list[str]:
    """What the earlier record lists, itself first; nothing if it is not one of Plume's."""
    try:
        listed = json.loads((folder / record).read_bytes())["files"]
    except (FileNotFoundError, IsADirectoryError, ValueError, LookupError, TypeError):
        return []
    if not isinstance(listed, list) or record not in listed:
        return []
    if not overwrite:
        raise InputError(
            f'"{folder}" already holds results. Choose another folder, or replace them with '
            "--overwrite (in Python, overwrite=True)."
        )
    return list(dict.fromkeys([record, *(name for name in listed if _is_within(folder, name))]))


def _is_within(folder: Path, name: object) -> bool:
    """Whether a name from a record, which anyone may have edited, is a file in the folder."""
    if not isinstance(name, str) or PureWindowsPath(name).anchor:
        return False
    if ".." in PureWindowsPath(name).parts or not os.path.isfile(folder / name):
        return False
    return (folder / name).parent.resolve().is_relative_to(folder)


def _check_inputs(folder: Path, new: list[str], read: set[Path]) -> None:
    for name in new:
        if folder / name in read:
            raise InputError(
                f'"{folder / name}" is an input of this run, and a result has the same name. '
                "Move the file, or choose another folder for the results."
            )


def _check_collisions(folder: Path, new: list[str], old: list[str]) -> None:
    for name in new:
        path = folder / name
        blocked = any((folder / parent).is_file() for parent in PurePosixPath(name).parents)
        # Compared as files, since on Windows and macOS "so2" and "SO2" are one folder.
        foreign = os.path.lexists(path) and not any(
            name == own or (path.exists() and path.samefile(folder / own)) for own in old
        )
        if blocked or foreign:
            raise InputError(
                f'"{path}" is in the way, and is not among Plume\'s earlier results, so it is '
                "never replaced. Move it, or choose another folder."
            )


def _with_companions(folder: Path, old: list[str], new: list[str]) -> list[str]:
    companions = (name + suffix for name in (*old, *new) for suffix in _COMPANIONS)
    return list(dict.fromkeys([*old, *(name for name in companions if (folder / name).is_file())]))
