import errno
import os
from pathlib import Path

import pytest

from derive.documents.saving import check_target, save
from derive.errors import InputError


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_folders_are_made_and_permissions_and_links_are_kept(tmp_path):
    old, link, new = tmp_path / "old", tmp_path / "link", tmp_path / "a" / "new"
    old.write_bytes(b"0")
    usual = old.stat().st_mode
    old.chmod(0o640)
    link.symlink_to(old)
    save({link: b"1", new: b"2"})
    assert contents(tmp_path) == {"old": b"1", "link": b"1", "a": False, "a/new": b"2"}
    assert (old.stat().st_mode & 0o777, new.stat().st_mode) == (0o640, usual)


@pytest.mark.parametrize("step", ["write_bytes", "replace"])
@pytest.mark.parametrize(
    ("failure", "reported", "cause"),
    [(OSError(errno.ENOSPC, ""), InputError, "last: the disk is full"), (KeyboardInterrupt(), KeyboardInterrupt, None)],
)
def test_a_failure_at_the_last_file_changes_nothing(tmp_path, monkeypatch, step, failure, reported, cause):
    (tmp_path / "old").write_bytes(b"0")
    real, calls = getattr(Path, step), []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == 3:
            raise failure
        return real(*arguments)

    monkeypatch.setattr(Path, step, failing)
    with pytest.raises(reported, match=cause):
        save({tmp_path / name: b"1" for name in ("old", "a/b/new", "a/last")})
    assert contents(tmp_path) == {"old": b"0"}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("file/s.md", "is a file"),
        ("folder", "is a folder"),
        ("n" * 300, "too long"),
        ("a/" + "n" * 300, "too long"),
        ("a\0", "that name"),
    ],
    ids=["parent", "folder", "long", "long-in-new-folder", "null"],
)
def test_an_impossible_path_is_named(tmp_path, name, cause):
    (tmp_path / "file").write_bytes(b"0")
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match=cause):
        save({tmp_path / "file": b"1", tmp_path / name: b"1"})
    assert contents(tmp_path) == {"file": b"0", "folder": False}


def test_an_unwritable_folder_is_refused_early(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # root may write anywhere
    with pytest.raises(InputError, match="no permission"):
        check_target(tmp_path / "new" / "s.pdf")
