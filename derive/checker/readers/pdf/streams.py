"""Opens a PDF so that no stream in it unpacks past the limit, or is taken for whole when it is damaged."""

import zlib
from collections.abc import Iterator
from io import BytesIO

from pdfminer import pdftypes
from pdfminer.ascii85 import ascii85decode, asciihexdecode
from pdfminer.lzw import LZWDecoder
from pdfminer.pdfdocument import PDFDocument
from pdfminer.pdfparser import PDFParser
from pdfminer.pdftypes import PDFStream
from pdfminer.psparser import PSKeyword
from pdfminer.runlength import rldecode

from derive.checker.readers.pdf import limits
from derive.checker.readers.pdf.limits import Allowance

_LONGEST_RUN = 64  # what run-length coding can make of one byte


def opened(data: bytes) -> PDFDocument:
    return PDFDocument(_Parser(data))


class _Parser(PDFParser):
    def __init__(self, data: bytes) -> None:
        super().__init__(BytesIO(data))
        self.room = Allowance(limits.UNPACKED, f"it unpacks to more than the limit of {limits.UNPACKED // 10**6} MB")

    def do_keyword(self, pos: int, token: PSKeyword) -> None:
        super().do_keyword(pos, token)
        if token is self.KEYWORD_STREAM and self.curstack and isinstance(stream := self.curstack[-1][1], PDFStream):
            self.curstack[-1] = pos, _Stream(stream, self.room)


class _Stream(PDFStream):
    def __init__(self, stream: PDFStream, room: Allowance) -> None:
        super().__init__(stream.attrs, stream.rawdata or b"", stream.decipher)
        self.room = room

    def decode(self) -> None:
        """pdfminer unpacks without a bound, so a bounded trial goes first."""
        data = self.rawdata or b""
        if self.decipher:
            data = self.decipher(self.objid or 0, self.genno or 0, data, self.attrs)
        for coding, _ in self.get_filters():
            parts = []
            for part in self._unpacked(data, coding):
                self.room.spend(len(part))
                parts.append(part)
            data = b"".join(parts)
        super().decode()

    def _unpacked(self, data: bytes, coding: object) -> Iterator[bytes]:
        if coding in pdftypes.LITERALS_FLATE_DECODE:
            inflater = zlib.decompressobj()
            yield inflater.decompress(data, self.room.left + 1)
            if data.strip() and not inflater.eof:
                raise ValueError("a stream is cut short")
        elif coding in pdftypes.LITERALS_LZW_DECODE:
            yield from LZWDecoder(BytesIO(data)).run()
        elif coding in pdftypes.LITERALS_ASCII85_DECODE:
            yield ascii85decode(data)
        elif coding in pdftypes.LITERALS_ASCIIHEX_DECODE:
            yield asciihexdecode(data)
        elif coding in pdftypes.LITERALS_RUNLENGTH_DECODE:
            self.room.spend(_LONGEST_RUN * len(data))
            yield rldecode(data)
        else:
            raise ValueError("only an image may be coded so")
