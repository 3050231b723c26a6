"""The installed package must do the main job with no checkout beside it."""

import os
import shutil
import subprocess
import sys
import tomllib
from itertools import chain
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PIP = sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--target"


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr[-2000:]
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_outside_the_checkout(route, tmp_path, program):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".venv", ".git", "build", "__pycache__", ".*_cache"))
    if route == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, source)
        run(*PIP, site, *tmp_path.glob("*.whl"))
    else:
        git = program("git"), "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "all"]):
            run(*git, *step)
        run(*PIP, site, f"git+{source.as_uri()}")
    shutil.rmtree(source)
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    script = "from derive.documents.templating.environment import BUILT_IN; print(BUILT_IN)"
    assert Path(run(sys.executable, "-c", script, **options).strip()).is_relative_to(site)
    job = "solve a=1 alpha=1/2 c=3/4 gamma=1/4 --start 2,1 -o sheet.pdf -o sheet.html".split()
    assert run(sys.executable, site / "bin" / "derive", *job, **options) == "sheet.pdf\nsheet.html\n"
    assert (tmp_path / "sheet.pdf").read_bytes().startswith(b"%PDF")


def test_the_lock_has_an_allowed_version_of_every_requirement():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    pins = [line.split("==") for line in (ROOT / "requirements.lock").read_text("utf-8").splitlines()[1:]]
    locked = {canonicalize_name(name): version for name, version in pins}
    for wanted in map(Requirement, chain(project["dependencies"], *project["optional-dependencies"].values())):
        version = locked.get(canonicalize_name(wanted.name))
        assert version and version in wanted.specifier, f"{wanted} is not locked; run `make lock`"
