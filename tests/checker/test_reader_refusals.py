"""Files that are not read are named for what they are, and no file costs more than its limits allow."""

import contextlib
import io
import subprocess
import sys
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from word_files import built, docx, equation, item, numbering, paragraph, table, text_box, zipped

from derive.checker.readers.files import read_bytes
from derive.classroom.marking.submissions import gather
from derive.errors import InputError

OLE = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600)
WORD = docx(paragraph("x = 1"))
ENTITIES = '<!DOCTYPE d [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;&a;">]>'
REFUSED = {
    "jpeg": (b"\xff\xd8\xff\xe0\0\x10JFIF", "a photograph"),
    "png": (b"\x89PNG\r\n\x1a\n", "a photograph"),
    "heic": (b"\0\0\0\x18ftypheic\0\0\0\0", "a photograph"),
    "webp": (b"RIFF\n\0\0\0WEBPVP8 ", "a photograph"),
    "password": (OLE + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
    "doc": (OLE + "WordDocument".encode("utf-16-le"), "old format"),
    "xls": (OLE + "Workbook".encode("utf-16-le"), "a spreadsheet"),
    "xlsx": (zipped({"xl/workbook.xml": "<workbook/>"}), "a spreadsheet"),
    "ods": (zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}), "a spreadsheet"),
    "pages": (zipped({"Index/Document.iwa": "a"}), "Pages"),
    "rtf": (rb"{\rtf1 x = 1}", "rich text"),
    "zip": (zipped({"a.txt": "x = 1"}), "a zip of other files"),
    "nothing": (b"", "empty"),
    "no text": (docx(paragraph("")), "empty"),
    "scan": (docx(paragraph("<w:r><w:drawing/></w:r>")), "only pictures"),
    "cut short": (WORD[:-40], "damaged"),
    "bad XML": (docx("<w:p>"), "damaged"),
    "entities": (docx(paragraph("<w:r><w:t>&b;</w:t></w:r>"), prolog=ENTITIES), "damaged"),
    "large": (docx(" " * 21_000_000), "limit of 20 MB"),
    "long": (docx(paragraph("word " * 210_000)), "limit of 1 MB"),
    "deep": (docx("<w:sdt>" * 5000 + "</w:sdt>" * 5000), "nested"),
    "deep page": (b"<html>" + b"<div>" * 100_000, "nested"),
    "many tags": (b"<html>" + b"<br>" * 500_000, "more tags"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_the_cause_is_named(kind):
    data, cause = REFUSED[kind]
    with pytest.raises(InputError, match=f"^Cannot read work.docx: [^.]*{cause}"):
        read_bytes(data, "work.docx")


def test_in_a_zip_each_file_has_the_limit_of_its_own_kind(tmp_path):
    pictured = docx(paragraph("x = 1"), extra={"word/media/a.bmp": bytes(5_000_000)})
    with zipfile.ZipFile(io.BytesIO(pictured)) as packed:
        heavy = zipped({name: packed.read(name) for name in packed.namelist()}, zipfile.ZIP_STORED)
    files = {"a": heavy, "b.zip": WORD, "c.docx": REFUSED["large"][0], "d.docx": b"x" * 5_000_000, "e.txt": "x = 1\n"}
    (tmp_path / "all.zip").write_bytes(zipped(files))
    expected = ["x = 1\n", "x = 1\n", "20 MB", "1 MB", "x = 1\n"]
    found = gather([tmp_path / "all.zip"], [])
    assert [file.source or file.fault.partition("limit of ")[2][:5].strip() for file in found] == expected


def test_the_output_of_pdftotext_is_read():
    text = read_bytes(b"The Jacobian is\n\x12 \x13\nJ = 2\n\x0c\x14 \x15 and so on\x00 \x01\n", "work.txt").text
    assert text.split() == ["The", "Jacobian", "is", "J", "=", "2", "and", "so", "on"]


def test_a_text_file_needs_none_of_the_parsers():
    script = "import sys, derive.checker.readers.files as f; f.read_bytes(b'x', 'a'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"tinyhtml5", "tinycss2", "defusedxml"} & set(loaded)


BODY = item("one") + table("ab", "cd") + paragraph(text_box(paragraph("a = ", equation(built("f", num="1", den="2")))))
SAMPLE = docx(BODY, numbering=numbering("lowerLetter"))
PAGE = b"<html><style>li{display:list-item}</style><ol start=2><li><table><td colspan=2>a = <math><mfrac><mi>x</mi>"


def damaged(data, changes):
    for at, new in changes:
        data = data[: at % len(data)] + new + data[at % len(data) + 1 :]
    return data


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 5000), st.binary(min_size=1, max_size=1)), min_size=1, max_size=4))
def test_damaged_bytes_give_a_manuscript_or_an_input_error(changes):
    inside = docx(damaged(BODY.encode(), changes).decode("latin-1"), numbering=numbering("lowerLetter"))
    for data in damaged(SAMPLE, changes), inside, damaged(PAGE, changes):
        with contextlib.suppress(InputError):
            read_bytes(data, "work")
