"""Tells a file's format, and reads it."""

import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path, PurePath

from derive.checker.manuscript import Manuscript, Markup, Source
from derive.checker.readers.flattening import manuscript
from derive.checker.readers.inputs import borrowed_macros
from derive.checker.readers.notebook import text_size
from derive.errors import InputError
from derive.notation.decoding import MOST_BYTES, decoded, read_data

MOST_WITH_PICTURES = 30 * MOST_BYTES  # notebooks and Word files carry their figures
FORMATS = (
    "These formats work: Markdown (.md, .Rmd, .qmd), LaTeX (.tex), reStructuredText (.rst), notebooks (.ipynb), "
    "plain text, typeset PDF, and Word (.docx) where pandoc is installed."
)
_MARKUPS: dict[str, Markup] = {
    **dict.fromkeys((".md", ".markdown", ".rmd", ".qmd", ".ipynb", ".docx"), "markdown"),
    **dict.fromkeys((".tex", ".latex", ".ltx"), "latex"),
    ".rst": "rst",
}
_SIGNATURES = {
    "a picture": (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*", b"<svg"),
    "rich text": (b"{\\rtf",),
}
_TOO_LONG = "it passes the limit of 1 MB of text."
_PANDOC_SECONDS = 60


def read_file(path: Path) -> Manuscript:
    """Of the ways to read a document, only this one opens other files: those that hold its macros."""
    source = read_source(read_data(path, MOST_WITH_PICTURES), str(path))
    return _manuscript(source, borrowed_macros(source.text, path))


def read_text(text: str) -> Manuscript:
    """A document given as a string, which tells its own format."""
    source = re.sub("[\ud800-\udfff]", "\ufffd", text).replace("\r\n", "\n").replace("\r", "\n")
    return manuscript(source, _markup(source, "the text", ""))


def read_bytes(data: bytes, name: str) -> Manuscript:
    return _manuscript(read_source(data, name))


def _manuscript(source: Source, macros: str = "") -> Manuscript:
    return replace(manuscript(source.text, source.markup, macros), pages=source.pages)


def read_source(data: bytes, name: str) -> Source:
    """The name's suffix gives the format. Without a known one, the text itself does."""
    suffix = PurePath(name).suffix.lower()
    if data.startswith(b"%PDF-"):
        from derive.checker.readers.pdf.reader import read  # its libraries take a while to load

        return read(data, name)
    for kind, signatures in _SIGNATURES.items():
        if data.startswith(signatures):
            raise InputError(f"Cannot read {name}: it is {kind}. {FORMATS}")
    if len(data) > most_bytes(name) and not data.lstrip().startswith(b"{"):
        raise InputError(f"Cannot read {name}: {_TOO_LONG}")
    source = decoded(_converted(data, name) if suffix == ".docx" else data, strays=True)
    if source is None:
        raise InputError(f"Cannot read {name}: it is not a text file. {FORMATS}")
    return Source(source, _markup(source, name, suffix))


def _markup(source: str, name: str, suffix: str) -> Markup:
    in_cells = text_size(source)
    if suffix == ".ipynb" and in_cells is None:
        raise InputError(f"Cannot read {name}: it is not a Jupyter notebook, or it is damaged.")
    if (len(source) if in_cells is None else in_cells) > MOST_BYTES:
        raise InputError(f"Cannot read {name}: {_TOO_LONG}")
    return "markdown" if in_cells is not None else _MARKUPS.get(suffix) or _sniffed(source)


def most_bytes(name: str) -> int:
    """More than this need not be read in order to refuse the file. A character takes up to four."""
    return (
        MOST_WITH_PICTURES if PurePath(name).suffix.lower() in (".ipynb", ".docx", ".pdf", ".zip") else 4 * MOST_BYTES
    )


def _sniffed(source: str) -> Markup:
    if re.search(r"\\(?:documentclass|begin\{(?:document|itemize|enumerate)\}|(?:sub)*section\*?\{)", source):
        return "latex"
    if re.search(r"(?m)^\.\. math::|:math:`", source):
        return "rst"
    return "markdown" if re.search(r"(?m)^```|\$`|\*\*[A-Z(][^*\n]*\*\*(?![\w(])", source) else "text"


def _converted(data: bytes, name: str) -> bytes:
    if not (pandoc := shutil.which("pandoc")):
        raise InputError(f"Cannot read {name}: Word files need pandoc. Install it, or save the file as plain text.")
    markdown = "markdown_strict+tex_math_dollars+pipe_tables"
    command = [pandoc, "+RTS", "-M512M", "-RTS", "--sandbox", "--from=docx", f"--to={markdown}", "--wrap=none"]
    try:
        return subprocess.run(command, input=data, capture_output=True, check=True, timeout=_PANDOC_SECONDS).stdout
    except (OSError, subprocess.SubprocessError):
        raise InputError(f"Cannot read {name}: pandoc could not convert it. {FORMATS}") from None
