"""Tells words, code and unmarked mathematics apart."""

import re

FUNCTIONS = (
    r"(?:arc)?(?:sin|cos|tan|cot|sec|csc)h?|exp|ln|log|sqrt|abs|det|tr|trace|diag|re|im|span|spec|sgn|sign|max|min"
    r"|const|constant"
)
GREEK = r"alpha|beta|gamma|delta|epsilon|zeta|eta|theta|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|phi|chi|psi|omega"
_NAME = re.compile(rf"(?:{FUNCTIONS}|{GREEK})[a-z]{{0,2}}|[^aeiou]*|.[^aeiou]*[xy]", re.IGNORECASE)
_CODE = re.compile(
    r"^[ \t]*(?:import |from \S+ import |def |return\b|function\b|>>> |\$ |pip |for \w+ in .*:$)"
    r"|\w ?<- |[a-z]\.[a-z_]{2,30}\(|\b(?:print|plot|library|function|symbols|odeint|ode45|solve_ivp)\(|@\(|%>%",
    re.MULTILINE,
)


def has_words(text: str) -> bool:
    """Shorter runs of letters may be products."""
    return any(not _NAME.fullmatch(word) for word in re.findall(r"(?<![\\\w*/^{])[A-Za-z]{4,}(?![\w*/^])", text))


def is_code(text: str) -> bool:
    return bool(_CODE.search(text))


def is_working(text: str) -> bool:
    """Whether what was set as code is mathematics, typed there to keep its layout."""
    if is_code(text):
        return False
    if "=" in text or re.search(r"[(\[] *-?[\d.]+ *,|[⎡⎛]|\beigen", text):
        return True
    return not has_words(text) and not re.search(r"[a-z]{3}[_.][a-z]{2}|--", text)
