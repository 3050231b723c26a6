"""Word files, built from their XML."""

import io
import zipfile
from xml.sax.saxutils import escape

TRANSITIONAL = (
    "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "http://schemas.openxmlformats.org/officeDocument/2006/math",
)
STRICT = "http://purl.oclc.org/ooxml/wordprocessingml/main", "http://purl.oclc.org/ooxml/officeDocument/math"


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return file.getvalue()


def docx(body, *, spaces=TRANSITIONAL, prolog="", extra=None, **parts):
    """`parts` are styles, numbering and footnotes."""

    def part(root, inside):
        others = " ".join(f'xmlns:{prefix}="urn:{prefix}"' for prefix in ("mc", "v", "wps", "pic"))
        return f'<w:{root} xmlns:w="{spaces[0]}" xmlns:m="{spaces[1]}" {others}>{inside}</w:{root}>'

    def links(targets):
        inside = "".join(f'<Relationship Type="urn:kinds/{kind}" Target="{path}"/>' for kind, path in targets.items())
        return f"<Relationships>{inside}</Relationships>"

    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "_rels/.rels": links({"officeDocument": "/word/main.xml"}),
            "word/main.xml": prolog + part("document", f"<w:body>{body}</w:body>"),
            "word/_rels/main.xml.rels": links({kind: f"{kind}.xml" for kind in parts}),
            **{f"word/{kind}.xml": part(kind, inside) for kind, inside in parts.items()},
            **(extra or {}),
        }
    )


def run(text, look=""):
    return f'<w:r><w:rPr>{look}</w:rPr><w:t xml:space="preserve">{escape(text)}</w:t></w:r>'


def paragraph(*pieces, settings=""):
    inside = "".join(piece if piece.startswith("<") else run(piece) for piece in pieces)
    return f"<w:p><w:pPr>{settings}</w:pPr>{inside}</w:p>"


def table(*rows):
    lines = ("".join(f"<w:tc>{paragraph(cell)}</w:tc>" for cell in row) for row in rows)
    return f"<w:tbl>{''.join(f'<w:tr>{line}</w:tr>' for line in lines)}</w:tbl>"


def math(*pieces):
    return "".join(piece if piece.startswith("<") else f"<m:r><m:t>{escape(piece)}</m:t></m:r>" for piece in pieces)


def equation(*pieces):
    return f"<m:oMath>{math(*pieces)}</m:oMath>"


def built(tag, settings=None, **parts):
    """A structure of an equation. A list gives a part that is repeated."""
    options = "".join(f'<m:{key} m:val="{value}"/>' for key, value in (settings or {}).items())
    pairs = [(key, one) for key, part in parts.items() for one in (part if isinstance(part, list) else [part])]
    inside = "".join(f"<m:{key}>{math(one)}</m:{key}>" for key, one in pairs)
    return f"<m:{tag}><m:{tag}Pr>{options}</m:{tag}Pr>{inside}</m:{tag}>"


def item(text, instance=1, depth=0):
    return paragraph(text, settings=f'<w:numPr><w:ilvl w:val="{depth}"/><w:numId w:val="{instance}"/></w:numPr>')


def numbering(*formats):
    """List 1 has these levels. List 2 goes on with it, and list 3 starts again at the third place."""
    levels = "".join(
        f'<w:lvl w:ilvl="{depth}"><w:start w:val="1"/><w:numFmt w:val="{form}"/></w:lvl>'
        for depth, form in enumerate(formats)
    )
    restart = '<w:lvlOverride w:ilvl="0"><w:startOverride w:val="3"/></w:lvlOverride>'
    lists = (f'<w:num w:numId="{n}"><w:abstractNumId w:val="7"/>{restart * (n == 3)}</w:num>' for n in (1, 2, 3))
    return f'<w:abstractNum w:abstractNumId="7">{levels}</w:abstractNum>{"".join(lists)}'


def text_box(*paragraphs):
    """As Word saves it: once for itself, and once for its older versions."""
    content = f"<w:txbxContent>{''.join(paragraphs)}</w:txbxContent>"
    return (
        f"<w:r><mc:AlternateContent><mc:Choice><w:drawing><wps:txbx>{content}</wps:txbx></w:drawing></mc:Choice>"
        f"<mc:Fallback><w:pict><v:textbox>{content}</v:textbox></w:pict></mc:Fallback></mc:AlternateContent></w:r>"
    )
