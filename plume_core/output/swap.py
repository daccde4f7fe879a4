"""Exchange a folder's old files for new ones by renaming, under a journal that can undo it."""

import ctypes
import json
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path, PurePosixPath

NEW, OLD = "new", "old"
_JOURNAL = "journal.json"
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2  # from Linux's headers


def exchange(workspace: Path, folder: Path, old: list[str], new: list[str]) -> None:
    """Move `old` from the folder to the workspace, then `new` from the workspace to the folder.

    Every old file leaves before a new one comes, so the folder never mixes two runs. Until
    the journal is gone, `undo` brings the old files back.
    """
    if not folder.exists():
        (workspace / NEW).rename(folder)
        return
    if _holds_only(folder, old) and _exchange_folders(workspace / NEW, folder):
        return
    draft = workspace / NEW / ".journal"
    draft.write_text(json.dumps({"old": old, "new": new}), encoding="ascii")
    draft.replace(workspace / _JOURNAL)
    for name in old:
        _move(folder / name, workspace / OLD / name)
    for name in new:
        _move(workspace / NEW / name, folder / name)
    (workspace / _JOURNAL).unlink()
    _prune(folder, old)


def undo(workspace: Path, folder: Path) -> None:
    """Reverse an unfinished exchange, if there is one. It may itself be interrupted."""
    journal = workspace / _JOURNAL
    if not journal.exists():
        return
    names = json.loads(journal.read_bytes())
    for name in reversed(names["new"]):
        if not (workspace / NEW / name).exists() and (folder / name).exists():
            _move(folder / name, workspace / NEW / name)
    for name in reversed(names["old"]):
        if (workspace / OLD / name).exists():
            _move(workspace / OLD / name, folder / name)
    journal.unlink()
    _prune(folder, names["new"])


def _holds_only(folder: Path, names: list[str]) -> bool:
    known = {folder / part for name in names for part in (Path(name), *Path(name).parents)}
    return all(path in known and not path.is_symlink() for path in folder.rglob("*"))


def _exchange_folders(new: Path, folder: Path) -> bool:
    """Swap two folders in one step, which no kill can split. Only Linux's local disks can."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    owners = {(status.st_uid, status.st_gid) for status in (new.stat(), folder.stat())}
    # A shell that stands in the folder would be left in a deleted one.
    if rename is None or len(owners) > 1 or Path(os.path.realpath(".")).is_relative_to(folder):
        return False
    shutil.copystat(folder, new)
    os.utime(new)
    source, target = os.fsencode(new), os.fsencode(folder)
    return rename(_AT_FDCWD, source, _AT_FDCWD, target, _RENAME_EXCHANGE) == 0


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _prune(folder: Path, gone: list[str]) -> None:
    """Remove the subfolders that these files have left empty."""
    for name in gone:
        for parent in PurePosixPath(name).parents[:-1]:
            with suppress(OSError):
                (folder / parent).rmdir()
