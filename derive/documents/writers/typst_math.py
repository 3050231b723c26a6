"""MathML as Typst mathematics. Every character is escaped, so nothing in a formula can run as code."""

from functools import lru_cache
from xml.etree.ElementTree import Element, fromstring

from derive.documents.templating.environment import MarkupError
from derive.documents.writers.mathml import mathml

_ACCENTS = {
    "˙": "dot",
    "¨": "dot.double",
    "¯": "macron",
    "‾": "macron",
    "^": "hat",
    "ˆ": "hat",
    "~": "tilde",
    "˜": "tilde",
    "→": "arrow",
    "\u20d7": "arrow",
}
_SCRIPTS = {"msub": "b", "msup": "t", "msubsup": "bt", "munder": "b", "mover": "t", "munderover": "bt"}
_PRIMES = {"′": 1, "″": 2, "‴": 3}
_APPLY_FUNCTION, _NO_BRACKET = "\u2061", "\u2063"
_OPENERS, _CLOSERS = set("([{|‖⟨" + _NO_BRACKET), set(")]}|‖⟩" + _NO_BRACKET)


@lru_cache(maxsize=4096)
def typst_math(latex: str) -> str:
    try:
        return _row(list(fromstring(mathml(latex, display=True)))) if latex else ""
    except LookupError as error:
        raise MarkupError(f"The formula ${latex}$ cannot be set in a PDF: it needs {error}.", latex) from None


def string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _row(elements: list[Element]) -> str:
    text = ""
    for part in filter(None, map(_element, elements)):
        # Typst prints a blank that stands beside a string.
        text += part if not text or text.endswith('"') or part.startswith('"') else " " + part
    return text


def _argument(element: Element) -> str:
    return _element(element) or '""'


def _element(element: Element) -> str:
    text, children = element.text or "", list(element)
    match element.tag:
        case "mi":
            upright = element.get("mathvariant") == "normal" or (len(text) > 1 and text.isascii())
            return f"upright({_symbols(text)})" if upright else _symbols(text)
        case "mn":
            return text if text.replace(".", "", 1).isdigit() else _symbols(text)
        case "mtext":
            return string(text.replace("\N{NO-BREAK SPACE}", " "))
        case "mspace":
            return _space(element.get("width"))
        case "mo":
            return _operator(element)
        case "mfrac":
            fraction = f"frac({_argument(children[0])}, {_argument(children[1])})"
            style = {"true": "display", "false": "inline"}.get(element.get("displaystyle", ""))
            return f"{style}({fraction})" if style else fraction
        case "msqrt":
            return f"sqrt({_row(children) or string('')})"
        case "mroot":
            return f"root({_argument(children[1])}, {_argument(children[0])})"
        case "mover" if children[1].text in _ACCENTS:
            return f"accent({_argument(children[0])}, {_ACCENTS[children[1].text]})"
        case "mtable":
            return _matrix(element, "#none")
        case "mrow" | "mstyle" | "mpadded":
            return _group(children)
    return _scripted(children[0], dict(zip(_SCRIPTS[element.tag], children[1:], strict=True)))


def _symbols(text: str) -> str:
    return " ".join(sign if sign.isalnum() else f"\\u{{{ord(sign):x}}}" for sign in text if sign != _NO_BRACKET)


def _space(width: str | None) -> str:
    return f"#h({width})" if width and width != "0" else ""


def _operator(element: Element) -> str:
    text = element.text or ""
    if text == _APPLY_FUNCTION:
        return _space(element.get("lspace"))
    if len(text) > 1 and text.isalpha():  # a function's name
        return f"{_space(element.get('lspace'))} upright({_symbols(text)}) {_space(element.get('rspace'))}".strip()
    symbol = _symbols(text)
    if size := element.get("minsize"):
        symbol = f"stretch({symbol}, size: #{size})"
    if text == "/" or (text in "+−±∓" and element.get("lspace") == element.get("rspace") == "0"):
        return f'class("normal", {symbol})'
    if text in ("⟹", "⟺"):  # Typst drops a relation's own space beside the extra one that these carry
        return f"#h(0.28em) {symbol} #h(0.28em)"
    if text in ("|", "‖"):
        return f'class("{"closing" if element.get("form") == "postfix" else "opening"}", {symbol})'
    return symbol


def _group(children: list[Element]) -> str:
    if not children:  # {} gives a sign that begins a line something to follow
        return 'class("normal", zws)'
    stretchy = len(children) > 1 and all(
        end.tag == "mo"
        and (end.text or _NO_BRACKET) in signs
        and end.get("stretchy") != "false"
        and not end.get("minsize")
        for end, signs in ((children[0], _OPENERS), (children[-1], _CLOSERS))
    )
    if not stretchy:
        return _row(children)
    opener, closer = children[0].text or _NO_BRACKET, children[-1].text or _NO_BRACKET
    if len(children) == 3 and children[1].tag == "mtable":
        ends = ("none" if end == _NO_BRACKET else string(end) for end in (opener, closer))
        return _matrix(children[1], f"#({', '.join(ends)})")
    return f"lr({_symbols(opener)} {_row(children[1:-1])} {_symbols(closer)})"


def _matrix(table: Element, brackets: str) -> str:
    rows = "; ".join(", ".join(_row(list(cell)) or '""' for cell in row) for row in table)
    gap = "0.3em" if table.find(".//mfrac") is None else "0.6em"
    return f"display(mat(delim: {brackets}, row-gap: #{gap}, column-gap: #0.9em, {rows}))"


def _scripted(base: Element, scripts: dict[str, Element]) -> str:
    places = {place: _argument(script) for place, script in scripts.items()}
    if (raised := scripts.get("t")) is not None:
        first, *rest = list(raised) if raised.tag == "mrow" and len(raised) else [raised]
        if first.text in _PRIMES:
            places |= {"tr": f"primes(#{_PRIMES[first.text]})", "t": _row(rest)}
    return f"attach({_argument(base)}, {', '.join(f'{place}: {text}' for place, text in places.items() if text)})"
