"""Carries checked work from a student's earlier page of feedback to the next, so that it is not checked again."""

import re
from collections.abc import Collection

_OPENING, _CLOSING = "<!-- marks -->", "<!-- /marks -->"
_TABLE = re.compile(f"{_OPENING}.*?{_CLOSING}", re.DOTALL)
_TABLE_OF_FORMAT_1 = re.compile(r'<style>\s*\.marks \{.*?<table class="marks">.*?</table>', re.DOTALL)
_WORK = re.compile(r"<!-- work (\w*) -->(.*?)<!-- /work -->", re.DOTALL)


def delimited(table: str) -> str:
    return f"{_OPENING}\n{table}{_CLOSING}"


def with_table(page: str, table: str) -> str:
    """`table` is delimited."""
    return (_TABLE if _OPENING in page else _TABLE_OF_FORMAT_1).sub(lambda _: table, page, 1)


def with_work(page: str, work: str, earlier: str, standing: Collection[str]) -> str:
    """The new page of a submission, followed by each of the `standing` ones that the `earlier` page shows.

    A submission is known by its checksum, which is empty in format 1.
    """
    shown = dict(_WORK.findall(earlier)) or {"": _around_sections(earlier)[1]}
    # Each page numbers its rows from 1, for the links to them.
    kept = {key: re.sub(r'(id="|href="#)file-', rf"\g<1>{key}-file-", shown[key]) for key in shown if key in standing}
    before, own, after = _around_sections(page)
    works = {work: own} | {key: text for key, text in kept.items() if key != work}
    return before + "".join(f"<!-- work {key} -->{text}<!-- /work -->" for key, text in works.items()) + after


def _around_sections(page: str) -> tuple[str, str, str]:
    start, end = page.find("<section"), page.rfind("</section>") + len("</section>")
    if start < 0:
        start = end = page.rfind("</article>") if "</article>" in page else len(page)
    return page[:start], page[start:end], page[end:]
