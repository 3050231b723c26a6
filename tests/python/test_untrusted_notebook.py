"""JupyterLab prefers text/html whether or not a notebook is trusted, and sanitizes it if it is not."""

import re
from html.parser import HTMLParser

import pytest

import derive

SYSTEM = "x' = x(1 - y/2); y' = y(-3/4 + x/4)"


class Sanitized(HTMLParser):
    """What can be seen once style elements are dropped, and unknown tags stripped. Inline styles survive."""

    def __init__(self, html):
        super().__init__()
        self.open, self.text, self.stray = [], "", ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        if tag not in ("img", "wbr", "br"):
            is_hidden = tag in ("span", "div") and dict(attributes).get("style") == "display: none"
            self.open.append("hidden" if is_hidden or tag == "style" else dict(attributes).get("class") or tag)

    def handle_endtag(self, tag):
        self.open.pop()

    def handle_data(self, data):
        if "hidden" not in self.open:
            self.text += data
            self.stray += data * bool({"math", "wide", "narrow", "spoken"} & set(self.open))


@pytest.mark.parametrize(
    ("make", "fraction"),
    [
        (lambda: derive.solve(SYSTEM), r"\frac{3}{4}"),
        (lambda: derive.worksheet(SYSTEM), r"\frac{3}{4}"),
        (lambda: derive.notes(SYSTEM, sections="examples"), r"\frac{3}{4}"),
        (
            lambda: derive.check(text=rf"${SYSTEM}$. The critical points are $(0, 0)$ and $(\frac{{3}}{{4}}, 2)$."),
            "wrong",
        ),
    ],
    ids=["solution", "worksheet", "notes", "report"],
)
def test_no_formula_is_flattened(make, fraction):
    html = make()._repr_html_()
    seen = Sanitized(html)
    assert fraction in seen.text and not seen.stray
    # Trusted, a style element shows the MathML, and hides what stood in for it.
    assert "<mfrac>" in html
    # It must not do so in a sanitized cell of the same notebook, which keeps its classes but no data attribute.
    shown, hidden = re.search(
        r"\[(data-\S+)\] \{ display: contents !important; \} \[(data-\S+)\] \{ display: none", html
    ).groups()
    assert (
        html.count(f' {shown} style="display: none"') == html.count('style="display: none"') and f" {hidden}>" in html
    )
