"""Many sheets as one PDF. They are compiled together, since merging finished PDFs would drop their tags."""

from collections.abc import Sequence
from pathlib import Path

from derive.documents.templating.environment import Templates
from derive.documents.writers.typesetting import MAIN, Sources
from derive.documents.writers.typst_math import string


def bound(sheets: Sequence[Sources], override: Path | None) -> Sources:
    """The Typst sources of the volume, from those of its sheets."""
    files = {f"{number}/{name}": data for number, sheet in enumerate(sheets) for name, data in sheet.items()}
    mains = [string(f"{number}/sheet.typ") for number in range(len(sheets))]
    files = {name.replace(f"/{MAIN}", "/sheet.typ"): data for name, data in files.items()}
    return {MAIN: Templates(override).render("class/volume.typ.j2", sheets=mains).encode(), **files}
