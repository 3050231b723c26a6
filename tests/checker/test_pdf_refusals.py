"""A PDF that cannot be read is refused with its cause, quickly and quietly."""

import contextlib
import hashlib
import subprocess
import sys

import pytest
from checker.pdf_files import by_hand, by_typst, line, recovered, stream
from hypothesis import given, settings
from hypothesis import strategies as st
from pdfminer.arcfour import Arcfour
from pdfminer.pdfdocument import PDFStandardSecurityHandler

from derive.errors import InputError

IMAGE = stream(b"\0" * 4, "/Subtype /Image /Width 2 /Height 2 /ColorSpace /DeviceGray /BitsPerComponent 8")
SCAN = "q 612 0 0 792 0 0 cm /I Do Q\n"
OBJECT = "/XObject << /I 4 0 R >>"


def encrypted(password):
    """With 40-bit RC4, as the PDF standard describes it."""
    padding, owner, name = PDFStandardSecurityHandler.PASSWORD_PADDING, b"o" * 32, b"name"
    key = hashlib.md5((password + padding)[:32] + owner + b"\xfc\xff\xff\xff" + name).digest()[:5]
    content = Arcfour(hashlib.md5(key + b"\3\0\0\0\0").digest()[:10]).encrypt(line("x = 1").encode())
    entries = f"/Filter /Standard /V 1 /R 2 /P -4 /O <{owner.hex()}> /U <{Arcfour(key).encrypt(padding).hex()}>"
    body = b"<< /Length %d >>\nstream\n%b\nendstream" % (len(content), content)
    return by_hand(body, trailer=f"/Encrypt << {entries} >> /ID [<{name.hex()}> <{name.hex()}>]")


def nested(depth, times):
    """Each form draws the next one so many times."""
    entries = "/Subtype /Form /BBox [0 0 612 792] /Resources << /XObject << /I {} 0 R >> >>"
    forms = [stream(b"/I Do " * times + b" " * 5000, entries.format(5 + level)) for level in range(depth)]
    return by_hand("/I Do", *forms, stream(b"", entries.format(4)), resources=OBJECT)


def with_font(font, *more):
    return by_hand(line("abc", font="B"), *more, fonts=f"/B << {font} >>")


BITMAPS = "/Subtype /Type3 /FontBBox [0 0 1 1] /FontMatrix [1 0 0 1 0 0] /CharProcs << >> /FirstChar 97 /Widths [1 1 1]"
REFUSED = {
    "scan": (lambda: by_hand(SCAN, IMAGE, resources=OBJECT), "it is a scan"),
    "scan with a stamp": (lambda: by_hand(SCAN + line("Scanned by an app"), IMAGE, resources=OBJECT), "it is a scan"),
    "scan under unseen text": (
        lambda: by_hand(SCAN + "3 Tr " + line("x = 1"), IMAGE, resources=OBJECT),
        "it is a scan",
    ),
    "scan over its text": (lambda: by_hand(line("x = 1") + SCAN, IMAGE, resources=OBJECT), "it is a scan"),
    "handwriting": (lambda: by_hand("100 100 m 150 300 200 300 250 120 c S"), "it is handwritten"),
    "blank": (lambda: by_hand(""), "its pages are blank"),
    "bitmaps": (lambda: with_font(BITMAPS + " /Encoding << /Differences [97 /a97 /a98 /a99] >>"), "its fonts do not"),
    "password": (lambda: encrypted(b"secret"), "it is encrypted"),
    "no PDF": (lambda: b"%PDF-1.7 x", "it is a damaged PDF"),
    "cut short": (lambda: by_typst("$x = 1$")[:1500], "it is a damaged PDF"),
    "pages": (lambda: by_hand(line("x"), pages=101), "it has more than the limit of 100 pages"),
    "bomb": (lambda: by_hand(stream(b" " * 51_000_000)), "it unpacks to more than the limit of 50 MB"),
    "glyphs": (lambda: by_hand(line("x" * 20_001)), "a page has more than the limit of 20,000 characters"),
    "depth": (lambda: nested(13, 1), "its drawings lie within one another"),
    "repeats": (lambda: by_hand(stream(b" " * 9_000_000)), "its pages pass the limit of 8 MB"),
    "endless forms": (lambda: nested(10, 10), "its pages pass the limit of 8 MB"),
    "endless font": (lambda: with_font("/Subtype /CIDFontType2 /W [0 4000000000 500]"), "one of its fonts has more"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_the_cause_is_named(case):
    make, cause = REFUSED[case]
    with pytest.raises(InputError, match=f"^Cannot read work.pdf: {cause}"):
        recovered(make())


def test_an_empty_password_is_no_obstacle():
    assert recovered(encrypted(b"")) == "x = 1\n"


def test_the_libraries_remarks_do_not_reach_the_terminal(tmp_path):
    (tmp_path / "odd.pdf").write_bytes(by_hand("/a /b m " + line("x' = y, y' = -x. The origin is a center.")))
    done = subprocess.run([sys.executable, "-m", "derive", "check", tmp_path / "odd.pdf"], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


TYPESET = by_typst("The point $(0, 1/2)$ has $ J = mat(dot(x), sqrt(2); 3, x^2) $")
PLAIN = (line("x = 1") + "100 690 30 1 re f 72 600 m 90 640 l S " + line("2", 110, 680, size=8)).encode()
CHANGES = st.lists(st.tuples(st.floats(0, 1, exclude_max=True), st.sampled_from(b"0199.- /([<ez\0")), max_size=4)


def changed(data, changes):
    damaged = bytearray(data)
    for place, byte in changes:
        damaged[5 + int(place * (len(data) - 5))] = byte
    return bytes(damaged)


@settings(max_examples=100)
@given(CHANGES)
def test_damage_raises_nothing_else(changes):
    for data in changed(TYPESET, changes), by_hand(stream(changed(PLAIN, changes))):
        with contextlib.suppress(InputError):
            recovered(data)
