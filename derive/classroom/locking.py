"""One run at a time works on a class folder."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from derive.errors import InputError

_NAME = ".derive.lock"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The lock is the operating system's, so it ends with the process, and a file that is left behind stops nobody."""
    import filelock

    path = folder / _NAME
    lock = filelock.FileLock(path, timeout=0)
    with ExitStack() as held:
        try:
            for place in reversed((folder, *folder.parents)):
                if not place.exists():
                    held.callback(_remove_if_empty, place)
                    place.mkdir(exist_ok=True)
            held.enter_context(lock)
        except filelock.Timeout:
            raise InputError(f"Another run of derive is working on {folder}. Wait until it has finished.") from None
        except OSError as error:
            raise InputError(f"Cannot write in {folder}: {(error.strerror or str(error)).lower()}.") from None
        try:
            yield
        finally:
            # While it is still held, or this might be the next run's lock. Windows refuses, and removes it on release.
            with suppress(OSError):
                path.unlink()


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
