"""Finds what the writer marked as mathematics."""

import re

from derive.checker.readers.traced import HELD, Held, Traced

_ENVIRONMENTS = (
    r"(?:equation|align|alignat|flalign|gather|multline|eqnarray|IEEEeqnarray|displaymath|math|dmath"
    r"|empheq|aligned|gathered|split|(?:d?r?|(?:sub)?num)cases|array|[pbBvV]?(?:small)?matrix)\*?"
)
# No body runs past another opening of its own kind, so delimiters that never close cost linear time.
FORMULA = re.compile(
    r"\$\$(?P<dollars>(?:\\(?!\$\$(?!\$)).|(?!\n\s*\n\s*\n)[^\\$]|\$(?!\$))*+)\\?\$\$"
    r"|\$(?P<dollar>(?:\\(?:text|mbox)\{[^{}]*\}|\\.|(?!\n[ \t]*\n)[^\\$])++)(?!(?<=[\s-])\$\d)\$"
    r"|\\\[(?P<square>(?:\\[^\[\]]|[^\\])*+)\\\]"
    r"|\\\((?P<round>(?:\\[^()]|[^\\])*+)\\\)"
    rf"|(?P<whole>\\begin\{{(?P<name>{_ENVIRONMENTS})\}}(?:(?!\\(?:begin|end)\{{(?P=name)\}}).)*+\\end\{{(?P=name)\}})"
    r"|\\.",
    re.DOTALL,
)
_DISPLAYED = re.compile(r"\s*\\begin\{(?:equation|align|gather|eqnarray|multline)\*?\}")


def held(text: Traced, match: re.Match[str], what: Held) -> Traced:
    return text.made(HELD, *match.span(), what)


def formulas_held(text: Traced) -> Traced:
    def hold(match: re.Match[str]) -> Traced:
        if not match.lastgroup:
            return text.group(match)
        inline = match.lastgroup in ("dollar", "round") or match["name"] == "math"
        inline = inline and not _DISPLAYED.match(match[match.lastgroup])
        return held(text, match, Held("inline" if inline else "display", text.group(match, match.lastgroup)))

    return text.sub(FORMULA, hold)
