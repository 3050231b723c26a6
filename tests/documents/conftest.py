from functools import cache
from io import BytesIO

import pytest

from derive.documents import formats, saving
from derive.documents.markup import reader
from derive.documents.templating.environment import Templates
from derive.documents.templating.texts import Texts
from derive.figures.picture import Picture


@cache
def _drawing(kind):
    from matplotlib.figure import Figure

    figure, data = Figure(figsize=(4.8, 3.4)), BytesIO()
    figure.subplots().plot([1, 3, 2])
    figure.savefig(data, format=kind)
    return data.getvalue()


@pytest.fixture(scope="session")
def read():
    """Reads Markdown in which each TEXT stands for a user's text."""

    def read(markdown, text=""):
        texts = Texts()
        pictures = dict.fromkeys(("field", "orbits"), Picture(_drawing, 4.8))
        return reader.read(markdown.replace("TEXT", texts.protect(text)), texts, pictures)

    return read


@pytest.fixture
def saved(tmp_path):
    def saved(document, name, **page):
        saving.save(formats.files(document, formats.Page(**page), Templates(), tmp_path / name))
        return tmp_path / name

    return saved
