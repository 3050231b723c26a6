"""Puts the marks of a submission together with those that the student's earlier work has earned."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from derive.classroom.grades.rows import Result, Row, shown


@dataclass(frozen=True)
class Attempt:
    """All that one student handed in for one run, as it was marked."""

    work: str  # a checksum of its text
    names: str  # a checksum of its files' names
    results: Mapping[str, Result]
    untouched: Collection[str] = ()  # the parts on which nothing in it bears
    faults: str = ""  # of files that could not be read
    mistakes: tuple[tuple[str, str], ...] = ()

    @property
    def is_withheld(self) -> bool:
        return all(result.points is None for result in self.results.values())

    @property
    def trouble(self) -> str:
        """Why some of it, or all, got no marks."""
        reasons = dict.fromkeys(result.reason for result in self.results.values() if self.is_withheld)
        return self.faults or ", ".join(reasons)


def remarked(row: Row, attempt: Attempt) -> tuple[Row, list[str]]:
    """The new row, and what must be said."""
    standing = {part: old for part, old in row.automatic.items() if _stands(part, old, row, attempt)}
    automatic = {
        part: standing.get(part) or _replacing(row.automatic.get(part), replace(new, work=attempt.work))
        for part, new in attempt.results.items()
    }
    keeps_remark = any(old.points is None for old in standing.values()) and row.automatic and not attempt.faults
    new = replace(
        row,
        automatic=automatic,
        remark=row.remark if keeps_remark else attempt.faults,
        works={**row.works, attempt.work: attempt.names},
        mistakes=tuple(sorted({*attempt.mistakes, *(row.mistakes if _earned(standing) else ())})),
        held=_held(row, attempt, bool(_earned(standing))),
    )
    return new, _notices(row, new, attempt, standing)


def _stands(part: str, old: Result, row: Row, attempt: Attempt) -> bool:
    if old.work == attempt.work:
        return False
    order = list(row.works)
    is_later = attempt.work in order and old.work in order[order.index(attempt.work) :]
    if is_later and row.works[old.work] != attempt.names:  # the first zip is marked again after a late file
        return True
    return part in attempt.untouched or (attempt.is_withheld and old.points is not None)


def _replacing(old: Result | None, new: Result) -> Result:
    if not old or new.points is not None:
        return new
    if old.points:
        return replace(new, reason=f"{new.reason} (it had {shown(old.points)} before)")
    return old if old.points is None and old.work == new.work and old.reason.startswith(new.reason) else new


def _earned(results: Mapping[str, Result]) -> list[str]:
    return [part for part, result in results.items() if result.points]


def _held(row: Row, attempt: Attempt, has_standing: bool) -> str:
    if attempt.work in row.works:
        return row.held
    if not attempt.trouble:
        return row.held if has_standing else ""
    has_marks = any(result.points is not None for result in row.automatic.values())
    if row.automatic and not row.works:  # format 1 did not note what it had marked, so this may be the same again
        is_news = has_marks and bool(attempt.is_withheld or not row.remark)
    else:
        is_news = has_marks or bool(row.by_hand)
    return f"newer work could not all be marked ({attempt.trouble}), so look at it and then empty this cell" * is_news


def _notices(old: Row, new: Row, attempt: Attempt, standing: Mapping[str, Result]) -> list[str]:
    changes = [
        f"{part} from {shown(result.points)} to {shown(points) or 'review'}"
        for part, result in old.automatic.items()
        if result.points is not None and (points := new.automatic[part].points) != result.points
    ]
    kept = [part for part in _earned(standing) if standing[part].points != attempt.results[part].points]
    notices = [f"automatic marks changed: {', '.join(changes)}"] if changes else []
    if kept:
        notices.append(f"the marks of another submission stand for {', '.join(kept)}")
    if old.by_hand and attempt.work not in old.works and (old.works or not old.automatic):
        notices.append(f"there is new work, and your marks by hand stand for {', '.join(old.by_hand)}")
    return [*notices, new.held] if new.held and new.held != old.held else notices
