"""Writes a set of files all together, or not at all."""

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from derive.errors import InputError

TEMPORARY = ".derive-"  # begins the name of a file that is not yet in place
_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.ENAMETOOLONG: "the name is too long",
    errno.ENOTDIR: "a part of its path is a file, not a folder",
}


def check_target(path: Path) -> None:
    """Refuses, without touching the disk, a path that plainly cannot be written."""
    with _reported(path):
        target = _real(path)
        for place in (target, *target.parents):
            with suppress(FileNotFoundError, NotADirectoryError):
                mode = place.stat().st_mode
                break
        else:
            raise InputError(f"Cannot write {path}: there is no drive {target.anchor}.")
        if place == target and not stat.S_ISREG(mode):
            raise InputError(f"Cannot write {path}: it is {'a folder' if stat.S_ISDIR(mode) else 'no ordinary file'}.")
        if place != target and not stat.S_ISDIR(mode):
            raise InputError(f"Cannot write {path}: {place} is a file, not a folder.")
        for needed in (place, place.parent) if place == target else (place,):
            if not os.access(needed, os.W_OK):
                raise InputError(f"Cannot write {path}: there is no permission to change {needed}.")


def save(files: Mapping[Path, bytes]) -> None:
    for path in files:
        check_target(path)
    # Each undoing is registered before its deed, so that no Ctrl-C can fall between the two.
    with ExitStack() as undo, ExitStack() as leftovers:
        staged = []
        for path, data in files.items():
            with _reported(path):
                target = _real(path)
                for folder in reversed(target.parents):
                    if not folder.exists():
                        undo.callback(_remove, folder)
                        folder.mkdir(exist_ok=True)
                new = _beside(target, leftovers)
                new.write_bytes(data)
                old = _beside(target, leftovers) if target.exists() else None
                if old:
                    shutil.copymode(target, new)
                    _duplicate(target, old)
                staged.append((path, target, new, old))
        with ExitStack() as rollback:
            for path, target, new, old in staged:
                rollback.callback(_restore, target, old)
                with _reported(path):
                    new.replace(target)
            rollback.pop_all()
        undo.pop_all()


def _real(path: Path) -> Path:
    """A link is written through, not replaced."""
    return Path(os.path.realpath(path))


def _beside(target: Path, leftovers: ExitStack) -> Path:
    temporary = target.with_name(f"{TEMPORARY}{secrets.token_hex(8)}")
    leftovers.callback(_remove, temporary)
    return temporary


def _duplicate(source: Path, copy: Path) -> None:
    try:
        copy.hardlink_to(source)
    except OSError:  # memory sticks and some shared drives have no links
        shutil.copy2(source, copy)


def _restore(target: Path, old: Path | None) -> None:
    with suppress(OSError):
        if old:
            old.replace(target)
        else:
            target.unlink()


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            path.rmdir()
        else:
            path.unlink()


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        cause = _CAUSES.get(error.errno or 0, (error.strerror or str(error)).lower())
        raise InputError(f"Cannot write {path}: {cause}.") from None
    except ValueError:
        raise InputError(f"Cannot write {str(path)!r}: no file can have that name.") from None
