"""Many pages of one design, fast.

WeasyPrint lays the template out once for each shape of page, with a marker in place of every text. The lines that hold
markers are then taken off it, and each page is that form with its own lines stamped on top. A page with a text that
does not fit its line is laid out in full.
"""

import io
import math
import re
import zlib
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import pikepdf
from django.contrib.staticfiles import finders
from django.utils.html import format_html
from django.utils.safestring import SafeString
from pikepdf import Array, Dictionary, Name

from exchange.core import db, pdf

POINTS = 0.75  # in a CSS pixel
FONTS = ("fonts/SourceSansPro-Regular.ttf", "fonts/SourceSansPro-Semibold.ttf")
_ASCII = "".join(map(chr, range(0x20, 0x7F)))
_LATIN_1 = "".join(map(chr, range(0xA0, 0x100))).replace("\N{SOFT HYPHEN}", "")
LETTERS = _ASCII + _LATIN_1 + "−–—‘’“”"
_REGULAR = 0  # places in FONTS
_SEMIBOLD = 1
# For each CSS alignment, how much of a line's width lies to the left of its anchor.
_SHARE_BEFORE_ANCHOR = {"right": 1, "end": 1, "center": 0.5}

_Box = Any  # a box of WeasyPrint's layout, which has no types


class Fixed(str):
    """A text that is part of a page's shape, such as a CSS class."""


@dataclass(frozen=True)
class Square:
    """A picture of black and white modules, such as a QR code. Each row's bits are padded to whole bytes."""

    size: int
    bits: int

    @property
    def _bytes_per_row(self) -> int:
        return math.ceil(self.size / 8)

    @cached_property
    def svg(self) -> SafeString:
        bits_per_row = self._bytes_per_row * 8
        digits = f"{self.bits:0{bits_per_row * self.size}b}"
        rectangles = []
        for start, length in _black_stretches(digits):
            row, column = divmod(start, bits_per_row)
            rectangles.append(f"M{column} {row}h{length}v1h-{length}z")
        return format_html('<svg viewBox="0 0 {0} {0}"><path d="{1}"/></svg>', self.size, "".join(rectangles))

    @property
    def image(self) -> str:
        """As PDF operators, on the unit square."""
        bytes_per_row = self._bytes_per_row
        data = self.bits.to_bytes(bytes_per_row * self.size)
        rectangles = "".join([_rectangles(bytes_per_row, place, byte) for place, byte in enumerate(data)])
        step = 1 / self.size
        return f"{step:.7f} 0 0 {-step:.7f} 0 1 cm {rectangles}f"


def _black_stretches(digits: str) -> list[tuple[int, int]]:
    """The start and the length of each stretch of ones."""
    return [(stretch.start(), len(stretch.group())) for stretch in re.finditer("1+", digits)]


@cache
def _rectangles(bytes_per_row: int, place: int, byte: int) -> str:
    """The PDF rectangles for the eight modules of the byte at that place."""
    row, column = divmod(place, bytes_per_row)
    return "".join(f"{8 * column + start} {row} {length} 1 re " for start, length in _black_stretches(f"{byte:08b}"))


class _Font:
    """A font cut down to `LETTERS`. Its measures are in thousandths of its size, as PDF wants them."""

    def __init__(self, name: str) -> None:
        from fontTools import subset, ttLib

        font = ttLib.TTFont(finders.find(name))
        cutter = subset.Subsetter(subset.Options(layout_features=[], hinting=False))
        cutter.populate(text=LETTERS)
        cutter.subset(font)
        scale = 1000 / font["head"].unitsPerEm
        glyphs = font.getBestCmap()

        def width_of(glyph: str) -> float:
            advance, _left_bearing = font["hmtx"][glyph]
            return float(advance * scale)

        self.glyph_ids = {code_point: f"{font.getGlyphID(glyph):04x}" for code_point, glyph in glyphs.items()}
        self.letter_widths = {chr(code_point): width_of(glyph) for code_point, glyph in glyphs.items()}
        self.glyph_widths = [width_of(glyph) for glyph in font.getGlyphOrder()]
        self.box = [getattr(font["head"], edge) * scale for edge in ("xMin", "yMin", "xMax", "yMax")]
        self.name = Name(f"/RUEDAA+{Path(name).stem}")
        file = io.BytesIO()
        font.save(file)
        self.program = file.getvalue()

    def _to_unicode(self) -> str:
        """The map from glyphs back to letters, which lets a reader search and copy the text."""
        pairs = {}
        # Downwards, so that of two letters with one glyph the lower prevails.
        for code_point, glyph_id in sorted(self.glyph_ids.items(), reverse=True):
            pairs[glyph_id] = f"<{glyph_id}><{code_point:04x}>"
        blocks = []
        for batch in db.batches(list(pairs.values()), 100):  # the most that a block may hold
            blocks.append(f"{len(batch)} beginbfchar {' '.join(batch)} endbfchar")
        return (
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /Letters def /CMapType 2 def "
            f"1 begincodespacerange <0000> <ffff> endcodespacerange {' '.join(blocks)} "
            "endcmap CMapName currentdict /CMap defineresource pop end end"
        )

    def embedded_in(self, document: pikepdf.Pdf) -> pikepdf.Object:
        _left, bottom, _right, top = self.box
        metrics = {"Ascent": top, "Descent": bottom, "CapHeight": 660, "ItalicAngle": 0, "StemV": 80}
        program = document.make_stream(self.program, Length1=len(self.program))
        descriptor = Dictionary(
            Type=Name.FontDescriptor, FontName=self.name, Flags=4, FontBBox=self.box, FontFile2=program, **metrics
        )
        glyphs = Dictionary(
            Type=Name.Font,
            Subtype=Name.CIDFontType2,
            BaseFont=self.name,
            CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
            CIDToGIDMap=Name.Identity,
            W=[0, self.glyph_widths],
            FontDescriptor=document.make_indirect(descriptor),
        )
        font = Dictionary(
            Type=Name.Font,
            Subtype=Name.Type0,
            BaseFont=self.name,
            Encoding=Name("/Identity-H"),
            DescendantFonts=Array([document.make_indirect(glyphs)]),
            ToUnicode=document.make_stream(self._to_unicode().encode()),
        )
        return document.make_indirect(font)


@cache
def _font(index: int) -> _Font:
    return _Font(FONTS[index])


@lru_cache(maxsize=4096)
def _typeset(font: int, text: str) -> tuple[str, float]:
    """The text's glyphs, and its width in thousandths. A letter that the font lacks is infinitely wide."""
    face = _font(font)
    widths = face.letter_widths
    return text.translate(face.glyph_ids), sum([widths.get(letter, math.inf) for letter in text])


class _Run(NamedTuple):
    """A stretch of a line in one font, size and colour."""

    text: str  # with its markers
    font: int
    size: float
    gap: float  # since the run before
    style: str
    y: str


@dataclass(frozen=True)
class _Line:
    runs: list[_Run]
    anchor: float  # the x of its left end, its middle or its right end, as it is aligned
    share_before_anchor: float  # 0, a half or 1
    room: float

    def stamp(self, texts: Sequence[str]) -> str | None:
        """The PDF operators that draw the line with these texts, or None if they do not fit."""
        placed = []
        width = 0.0
        for run in self.runs:
            glyphs, thousandths = _typeset(run.font, run.text.format(*texts))
            placed.append((run, width + run.gap, glyphs))
            width += run.gap + thousandths * run.size / 1000
        if width > self.room:
            return None
        left = self.anchor - self.share_before_anchor * width
        operators = ""
        for run, offset, glyphs in placed:
            operators += f"{run.style} 1 0 0 1 {left + offset:.2f} {run.y} Tm<{glyphs}>Tj\n"
        return operators


def _text_boxes(box: _Box) -> list[_Box]:
    """The boxes of text within a line, from left to right."""
    from weasyprint.formatting_structure.boxes import InlineBox, TextBox

    boxes = []
    for child in box.children:
        if isinstance(child, TextBox):
            boxes.append(child)
        elif isinstance(child, InlineBox):
            boxes += _text_boxes(child)
    return boxes


class Form:
    """One shape of page, laid out once: its fixed background, and the places of its variable lines and pictures."""

    def __init__(self, template: str, context: dict[str, Any]) -> None:
        document = pdf.lay_out(template, context)
        (page,) = document.pages
        self.size = page.width * POINTS, page.height * POINTS
        self.lines: list[_Line] = []
        self.squares: list[str] = []
        self._take_off(page._page_box)
        self.background = pikepdf.open(io.BytesIO(document.write_pdf()))

    def _take_off(self, block: _Box) -> None:
        """Note where the pictures and the lines with markers are, and leave those lines out of the background."""
        from weasyprint.formatting_structure.boxes import LineBox

        if block.element is not None and "data-square" in block.element.attrib:
            side = block.width * POINTS
            left = block.content_box_x() * POINTS
            bottom = self._pdf_y(block.content_box_y()) - side
            self.squares.append(f"q 0 g {side} 0 0 {side} {left} {bottom} cm ")
            return
        for child in getattr(block, "children", ()):
            if isinstance(child, LineBox):
                boxes = _text_boxes(child)
                has_marker = any("{" in box.text for box in boxes)
                if has_marker:
                    if len(block.children) > 1:
                        raise ValueError("A stamped text must have a line to itself.")
                    self.lines.append(self._take_line(block, boxes))
            self._take_off(child)

    def _pdf_y(self, css_y: float) -> float:
        """CSS measures pixels down from the top of the page, and PDF points up from its foot."""
        _width, height = self.size
        return float(height - css_y * POINTS)

    def _take_line(self, block: _Box, boxes: list[_Box]) -> _Line:
        runs = []
        left = boxes[0].position_x
        right = left
        for box in boxes:
            font = _SEMIBOLD if box.style["font_weight"] > 400 else _REGULAR
            size = box.style["font_size"] * POINTS
            colour = " ".join(f"{part:.4f}" for part in box.style["color"].to("srgb").coordinates)
            gap = (box.position_x - right) * POINTS
            baseline = self._pdf_y(box.position_y + box.baseline)
            runs.append(_Run(box.text, font, size, gap, style=f"/F{font} {size:g} Tf {colour} rg", y=f"{baseline:.2f}"))
            right = box.position_x + box.width
            box.text = ""  # so that the background does not show the marker
        share_before_anchor = _SHARE_BEFORE_ANCHOR.get(block.style["text_align_all"], 0)
        anchor = (left + share_before_anchor * (right - left)) * POINTS
        return _Line(runs, anchor, share_before_anchor, room=(block.width - 1) * POINTS)

    def stamp(self, texts: Sequence[str], square: Square) -> bytes | None:
        """The content of one page, or None if a text does not fit its line."""
        lines = ""
        for line in self.lines:
            operators = line.stamp(texts)
            if operators is None:
                return None
            lines += operators
        image = square.image
        squares = "".join(f"{placement}{image} Q\n" for placement in self.squares)
        return f"/Form Do\n{squares}BT\n{lines}ET".encode()


def _shape(value: object, texts: list[str]) -> object:
    """The value with a marker, `{0}`, `{1}` and so on, for each of its texts, which go into `texts`."""
    if type(value) is str and value:  # not a subclass, so a `Fixed` stays as it is
        number = len(texts)
        texts.append(value)
        return f"{{{number}}}"
    if isinstance(value, list | tuple):
        return tuple([_shape(item, texts) for item in value])
    return value


@lru_cache(maxsize=256)
def _form(template: str, names: tuple[str, ...], shape: tuple[object, ...]) -> Form:
    return Form(template, dict(zip(names, shape, strict=True)))


def stamp(template: str, pages: Iterable[tuple[dict[str, Any], Square]]) -> bytes:
    """Each page has its context, of texts, flags and lists of those, and a picture for each `data-square` element."""
    with pikepdf.new() as document, ExitStack() as laid_out:
        embedded = {f"/F{index}": _font(index).embedded_in(document) for index in range(len(FONTS))}
        fonts = document.make_indirect(Dictionary(embedded))
        resources: dict[Form, pikepdf.Object] = {}
        for context, square in pages:
            texts: list[str] = []
            shape = tuple([_shape(value, texts) for value in context.values()])
            form = _form(template, tuple(context), shape)
            content = form.stamp(texts, square)
            if content is None:
                rendered = pdf.render(template, context | {"square": square.svg})
                in_full = laid_out.enter_context(pikepdf.open(io.BytesIO(rendered)))  # open until the save copies it
                document.pages.extend(in_full.pages)
                continue
            if form not in resources:
                background = document.copy_foreign(form.background.pages[0].as_form_xobject())
                resources[form] = document.make_indirect(Dictionary(Font=fonts, XObject=Dictionary(Form=background)))
            stream = document.make_stream(zlib.compress(content, 1), Filter=Name.FlateDecode)
            page = Dictionary(Type=Name.Page, MediaBox=[0, 0, *form.size], Resources=resources[form], Contents=stream)
            document.pages.append(pikepdf.Page(page))
        result = io.BytesIO()
        document.save(result)
        return result.getvalue()
