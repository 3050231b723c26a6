"""HTML that stays true in an untrusted notebook.

JupyterLab then drops style elements, and strips the tags of MathML but keeps their text, so that 3/4 would read 34.
Inline styles survive. So what is typeset is hidden inline, and a style element swaps it for the plain version.
The swap goes by data attributes, which are stripped too: the style of a cell that is run again reaches all the rest.
"""

from html import escape

SWAP = "<style>[data-derive-typeset] { display: contents !important; } [data-derive-plain] { display: none; }</style>\n"


def typeset_or_plain(typeset: str, plain: str = "", tag: str = "span") -> str:
    hidden = f'<{tag} data-derive-typeset style="display: none">{typeset}</{tag}>'
    return f"{hidden}<{tag} data-derive-plain>{plain}</{tag}>" if plain else hidden


def for_mathjax(latex: str, *, display: bool) -> str:
    """MathJax skips an annotation, so it works on this only after the sanitizer has taken that tag away."""
    source = rf"\[{latex}\]" if display else rf"\({latex}\)"
    return f"<annotation>{escape(source, quote=False)}</annotation>"
