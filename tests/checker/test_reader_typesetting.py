import pytest

from derive.documents.reports.formulas import typeset


@pytest.mark.parametrize(
    ("shorthand", "standard"),
    [
        (r"\mqty[a&b\\c&d]", r"\begin{bmatrix}a&b\\c&d\end{bmatrix}"),
        (r"\eval{\abs{x}}_{0}", r"\left.\left|x\right|\right|_{0}"),
        (r"\dv[2]{x}{t} \qand \vb{v}", r"\frac{\mathrm{d}^{2}x}{\mathrm{d}t^{2}} \text{ and } \mathbf{v}"),
        (r"\begin{empheq}[box=\fbox]{align}\Aboxed{x&=1}\end{empheq}", r"\begin{aligned}x&=1\end{aligned}"),
        (r"\systeme{x=1,y={1 \over 2}}", r"\begin{cases}x=1\\y=\frac{1}{2}\end{cases}"),
    ],
)
def test_a_package_s_shorthand_is_typeset_as_what_it_stands_for(shorthand, standard):
    markup = typeset(shorthand, display=True)
    assert markup.startswith("<math") and markup == typeset(standard, display=True)
