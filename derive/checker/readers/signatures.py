"""Tells the kind of a file from its first bytes, since students rename files and phones misname them."""

import re

HEAD = 2048  # enough bytes to tell by
ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_PICTURE = "a photograph or another picture"
_UNREAD_KINDS = {
    _PICTURE: rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0|\xff\x0a|\0\0\0\x0cJXL"
    rb"|....ftyp(?:hei|hev|mif|msf|avi)|(?:<\?xml[^>]*>\s*)?(?:<!(?:--|DOCTYPE svg)[^>]*>\s*)*<svg",
    "a video or a recording": rb"\0...ftyp|\x1aE\xdf\xa3|RIFF....(?:WAVE|AVI)|ID3[\x02-\x04]|OggS\0",
    "rich text (.rtf)": rb"\{\\rtf",
    "an archive that is not a zip": rb"Rar!\x1a|7z\xbc\xaf|\x1f\x8b",
    "a notebook of OneNote": rb"\xe4R\\\{\x8c\xd8",
}
# Office's old container, which also holds its new files once they have a password, names its streams in UTF-16.
_STREAMS = {
    "EncryptedPackage": "encrypted with a password",
    "WordDocument": "in Word's old format (.doc)",
    "Workbook": "a spreadsheet",
    "PowerPoint Document": "a set of slides",
}
_PAGE = re.compile(
    rb"(?is)(?:\xef\xbb\xbf)?\s*(?:<\?xml[^>]*>\s*|<!--(?:(?!-->).)*+-->\s*)*+<(?:!doctype html|html[\s>])"
)


def unread_kind(data: bytes) -> str:
    """What the file is, if that is something that is not read."""
    if data.startswith(_OLE):
        kinds = (kind for stream, kind in _STREAMS.items() if stream.encode("utf-16-le") in data)
        return next(kinds, "an old or encrypted Office file")
    return next((kind for kind, start in _UNREAD_KINDS.items() if re.match(start, data[:HEAD], re.DOTALL)), "")


def is_web_page(data: bytes) -> bool:
    return bool(_PAGE.match(data[:HEAD]))


def may_hold_pictures(data: bytes) -> bool:
    """Whether it may be far larger than its text. A notebook begins with a brace."""
    head = data[:HEAD]
    is_container = head.startswith((ZIP, _OLE)) or head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    return is_container or b"%PDF-" in head or is_web_page(head)
