"""Just enough of a LaTeX formula's structure to cut it in the right places."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

IMPLICATIONS = frozenset({r"\implies", r"\iff"})
RELATIONS = frozenset({"=", "<", ">", r"\approx", r"\ne", r"\neq", r"\le", r"\leq", r"\ge", r"\geq", r"\to"})
SIGNS = frozenset({"+", "-", r"\pm", r"\mp"})
PRODUCTS = frozenset({r"\cdot", r"\times"})
SPACES = frozenset({r"\,", r"\;", r"\:", r"\!", "\\ ", r"\quad", r"\qquad"})
FRACTIONS = frozenset({r"\frac", r"\dfrac", r"\tfrac"})
SIZED_OPENERS = frozenset({r"\bigl", r"\Bigl", r"\biggl"})
SIZED_CLOSERS = frozenset({r"\bigr", r"\Bigr", r"\biggr"})

# Words are one token, since their spaces matter and nothing in them is mathematics.
_TOKEN = re.compile(r"(\\text\s*\{(?:\\.|[^{}\\])*\}|\\[a-zA-Z]+|\\.|\S)\s*", re.DOTALL)
_ARGUMENTS = dict.fromkeys(FRACTIONS, 2) | dict.fromkeys(
    (r"\sqrt", r"\dot", r"\ddot", r"\bar", r"\mathrm", r"\mathit", r"\mathbf"), 1
)
_PAIRS = (
    ({"{"}, {"}"}),
    ({r"\left"}, {r"\right"}),
    ({r"\begin"}, {r"\end"}),
    ({"(", "["}, {")", "]"}),
    ({r"\lvert"}, {r"\rvert"}),
)


@dataclass(frozen=True)
class Atom:
    """A symbol, a command with its arguments, or a pair of brackets with their content."""

    head: str
    body: str
    scripts: str = ""
    arguments: tuple[str, ...] = ()
    brackets: tuple[str, str] | None = None

    @property
    def latex(self) -> str:
        return self.body + self.scripts


def tokens(latex: str) -> list[str]:
    """The commands and characters of a formula, each with the blanks that follow it."""
    return [match[0] for match in _TOKEN.finditer(latex)]


def bare(token: str) -> str:
    return "\\ " if token.rstrip() == "\\" else token.rstrip()


def tidy(latex: str) -> str:
    """The same formula on one line, without blanks at its ends or just inside its braces."""
    latex = re.sub(r"\s+", " ", latex)
    if not re.search(r"\{ | \}|\\ *$", latex):
        return latex.strip()
    found = tokens(latex)
    return "".join(
        bare(token) if bare(token) == "{" or bare(following) == "}" else token
        for token, following in zip(found, [*found[1:], "}"], strict=False)
    )


def atoms(latex: str) -> list[Atom]:
    """The top level of a formula. Joined again, the atoms are the formula."""
    return list(each_atom(latex))


def each_atom(latex: str) -> Iterator[Atom]:
    found = tokens(latex)
    names = [bare(token) for token in found]

    def between(start: int, stop: int) -> str:
        return "".join(found[start:stop])

    start = 0
    while start < len(names):
        head, stop = names[start], _end(names, start)
        arguments: tuple[str, ...] = ()
        brackets = None
        if head == r"\left" and stop - start >= 4:
            arguments, brackets = (between(start + 2, stop - 2),), (names[start + 1], names[stop - 1])
        elif head in ("(", "[", r"\lvert") and stop - start >= 2:
            arguments, brackets = (between(start + 1, stop - 1),), (head, names[stop - 1])
        elif head in _ARGUMENTS:
            at = start + 1
            while at < stop:
                end = _end(names, at)
                arguments += (between(at + 1, end - 1) if end - at > 1 else between(at, end),)
                at = end
        end = stop
        while end < len(names) and names[end] in ("^", "_", "'"):
            end = end + 1 if names[end] == "'" else _end(names, end + 1)
        yield Atom(head, between(start, stop), between(stop, end), arguments, brackets)
        start = end


def _end(names: list[str], start: int) -> int:
    """Where the unit that begins at `start` ends. A bracket without a partner stands alone."""
    if start >= len(names):
        return len(names)
    head, stop = names[start], start + 1
    if head in SIZED_OPENERS | SIZED_CLOSERS:
        return min(start + 2, len(names))
    for openers, closers in _PAIRS:
        if head in openers:
            depth = 0
            for at in range(start, len(names)):
                depth += (names[at] in openers) - (names[at] in closers)
                if depth == 0:
                    if head == r"\begin":
                        return _end(names, at + 1)
                    return min(at + 2, len(names)) if head == r"\left" else at + 1
    if head == r"\sqrt" and names[stop : stop + 1] == ["["]:
        stop = _end(names, stop)
    for _ in range(_ARGUMENTS.get(head, 0)):
        stop = _end(names, stop)
    return stop
