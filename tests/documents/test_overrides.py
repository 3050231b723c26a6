from pathlib import Path

import pytest

from derive.documents import formats
from derive.documents.templating.environment import BUILT_IN, Templates
from derive.errors import InputError
from derive.notation.decoding import read_text


@pytest.fixture
def override(tmp_path):
    def override(name, source, encoding="utf-8"):
        (tmp_path / "page").mkdir(exist_ok=True)
        (tmp_path / "page" / name).write_bytes(source.encode(encoding))
        return Templates(tmp_path)

    return override


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_one_template_is_replaced_however_it_was_saved(read, override, encoding):
    templates = override("words.txt.j2", "{% if true %}\r\nfigure = Schéma\r\n{% endif %}\r\n", encoding)
    document = read("# T\n\n::: figure field\nA\n\nB\n:::")
    assert "\n**Schéma 1.** A\n" in formats.source(document, formats.Page(), templates, "md")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("{% if %}", "Expected an expression"),
        ("{{ titel }}", "'titel' is undefined"),
        ("{{ 1 / 0 }}", "division by zero"),
        ("{{ ''.__class__.__mro__ }}", "unsafe"),
        ("{% include '../other' %}", "no template"),
        ("See [@nowhere].", "refers to no"),
        (r"$\frak{{ '{' }}x} + \nosuch$", "not valid LaTeX"),
    ],
)
def test_a_fault_names_the_file_the_line_and_the_cause(read, override, line, cause):
    templates = override("page.md.j2", f"# Title\n\n{line}\n")
    with pytest.raises(InputError, match=rf"page\.md\.j2, line 3: .*{cause}"), templates.blame():
        read(templates.render("page/page.md.j2"))


def test_bad_typst_is_traced_to_its_line(read, override):
    templates = override("page.typ.j2", "\n#nosuch()\n" + (BUILT_IN / "page/page.typ.j2").read_text(encoding="utf-8"))
    with pytest.raises(InputError, match=r"page\.typ\.j2, line 2: .*nosuch"):
        formats.files(read("# T"), formats.Page(), templates, Path("s.pdf"))


def test_finalize_leaves_the_shells_alone(read):
    templates = Templates(finalize=lambda value: "spoiled")
    assert formats.source(read("# T\n\nBody"), formats.Page(), templates, "md") == "# T\n\nBody\n"


def test_a_useless_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="no folder"):
        Templates(tmp_path / "missing")
    with pytest.raises(InputError, match=r"known name.*page/page\.tex\.j2"):
        Templates(tmp_path)


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"\x89PNG\r\n\x1a\n\0\0\0\r", "not a text file"), (b"a" * 1_000_001, "1 MB"), (None, "No such file")],
    ids=["binary", "large", "missing"],
)
def test_a_file_that_is_no_text_is_refused(tmp_path, data, cause):
    if data:
        (tmp_path / "file").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "file")
