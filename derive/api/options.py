"""The options that every document shares."""

import os
from pathlib import Path
from typing import Literal

from derive.documents.page import Page
from derive.errors import InputError, suggestion

Location = str | os.PathLike[str]


def page_of(course: str | None, paper: str) -> Page:
    papers: dict[str, Literal["a4", "letter"]] = {"a4": "a4", "letter": "letter"}
    if paper.lower() not in papers:
        raise InputError(f"there is no paper {paper!r}. {suggestion(paper, papers)}")
    return Page(course, papers[paper.lower()])


def folder_of(templates: Location | None) -> Path | None:
    return None if templates is None else Path(templates)
