"""Expands a writer's own LaTeX commands."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from derive.checker.readers.traced import CUT, Edit, Traced

_COMMAND = re.compile(r"\\(?:[a-zA-Z]+|.)")
_DEFINITION = re.compile(
    r"\\(?P<how>(?:new|renew|provide)command|DeclareRobustCommand|DeclareMathOperator|[gex]?def)\*?\s*+"
    r"(?P<brace>\{\s*)?(?P<name>\\[a-zA-Z]+)(?(brace)\s*\})\s*+"
    r"(?:\[(?P<count>\d)\]\s*+(?:\[(?P<default>[^\[\]]*)\])?|(?P<slots>(?:#\d){1,9}))?"
)
# A macro that measures boxes only lays out its argument.
_MACHINERY = re.compile(r"\\(?:ifdim|s(?:et|ave)?box|settowidth|resizebox|scalebox)")
_EXERCISES = (r"\problem", r"\question", r"\exercise")
_DEEPEST, _GROWTH = 24, 20_000


class _Macro(NamedTuple):
    body: str
    arguments: int
    default: str | None


class _RunawayError(Exception):
    pass


def expanded(text: Traced, borrowed: str = "") -> Traced:
    """Without the definitions. What a macro writes has the place of its call; its arguments keep their own."""
    expander = _Expander(len(text))
    expander.expand(Traced.of(borrowed), 0)
    return expander.expand(text, 0).without_cuts()


def definitions(text: Traced) -> Iterator[tuple[int, int]]:
    """Where the outermost definitions are."""
    done = 0
    for head in _DEFINITION.finditer(text.text):
        if head.start() >= done and (body := text.braces(head.end())):
            yield head.start(), (done := body[1])


class _Expander:
    def __init__(self, size: int) -> None:
        self.macros: dict[str, _Macro] = {}
        self.room = 10 * size + 10 * _GROWTH  # for the whole file
        self.floor = 0  # how much of the room the present call must leave

    def expand(self, text: Traced, depth: int) -> Traced:
        edits: list[Edit] = []
        at = 0
        while command := _COMMAND.search(text.text, at):
            start, at = command.span()
            if (head := _DEFINITION.match(text.text, start)) and (body := text.braces(head.end())):
                self.define(head, text.text[body[0] + 1 : body[1] - 1])
                edits.append((start, at := body[1], ""))
            elif command[0] in self.macros:
                try:
                    edits.append(self.call(text, command, depth))
                    at = edits[-1][1]
                except _RunawayError:
                    if depth:
                        raise
                    del self.macros[command[0]]
        return text.edited(edits)

    def define(self, head: re.Match[str], body: str) -> None:
        if head["how"] == "DeclareMathOperator":
            body = rf"\operatorname{{{body}}}"
        if head["name"] in _EXERCISES:
            body = r"\section{}" + body  # however the writer styles it, an exercise begins here
        if head["how"] != "providecommand" or head["name"] not in self.macros:
            count = int(head["count"] or len(head["slots"] or "") // 2)
            if count and _MACHINERY.search(body):
                body = f"#{count}"
            self.macros[head["name"]] = _Macro(body, count, head["default"])

    def call(self, text: Traced, command: re.Match[str], depth: int) -> Edit:
        macro, (start, at) = self.macros[command[0]], command.span()
        arguments: dict[str, Traced] = {}
        if macro.default is not None:
            after = text.after_option(at)
            arguments["#1"] = text[at + 1 : after - 1] if after > at else text.made(macro.default, start, at)
            at = after
        while len(arguments) < macro.arguments:
            first, last, at = text.argument(at)
            arguments[f"#{len(arguments) + 1}"] = text[first:last]
        if not depth:
            self.floor = max(0, self.room - _GROWTH - 4 * (at - start))
        size = 10 + len(macro.body) + sum(macro.body.count(slot) * len(given) for slot, given in arguments.items())
        if depth > _DEEPEST or self.room - size < self.floor:
            raise _RunawayError
        self.room -= size
        body = text.made(CUT + re.sub(r"#\d", rf"{CUT}\g<0>{CUT}", macro.body) + CUT, start, at)
        filled = body.sub(r"#\d", lambda slot: arguments.get(slot[0], "")).without_cuts()
        seam = text.made(CUT, start, at)
        return start, at, Traced.joined([seam, self.expand(filled, depth + 1), seam])
