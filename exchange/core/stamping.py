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
from itertools import count, repeat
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
LETTERS = "".join(map(chr, [*range(0x20, 0x7F), *range(0xA0, 0xAD), *range(0xAE, 0x100)])) + "−–—‘’“”"


class Fixed(str):
    """A text that is part of a page's shape, such as a CSS class."""


@dataclass(frozen=True)
class Square:
    """A picture of black and white modules. Each row's bits are padded to whole bytes."""

    size: int
    bits: int

    @cached_property
    def svg(self) -> SafeString:
        width = -(-self.size // 8) * 8
        runs = re.finditer("1+", f"{self.bits:0{width * self.size}b}")
        drawn = "".join(f"M{e.start() % width} {e.start() // width}h{len(e[0])}v1h-{len(e[0])}z" for e in runs)
        return format_html('<svg viewBox="0 0 {0} {0}"><path d="{1}"/></svg>', self.size, drawn)

    @property
    def image(self) -> str:
        """As PDF operators, on the unit square."""
        width, step = -(-self.size // 8), 1 / self.size
        drawn = "".join(map(_modules, repeat(width), count(), self.bits.to_bytes(width * self.size)))
        return f"{step:.7f} 0 0 {-step:.7f} 0 1 cm {drawn}f"


@cache
def _modules(width: int, place: int, byte: int) -> str:
    row, column = divmod(place, width)
    return "".join(f"{8 * column + e.start()} {row} {len(e[0])} 1 re " for e in re.finditer("1+", f"{byte:08b}"))


class _Font:
    def __init__(self, name: str) -> None:
        from fontTools import subset, ttLib

        font = ttLib.TTFont(finders.find(name))
        cutter = subset.Subsetter(subset.Options(layout_features=[], hinting=False))
        cutter.populate(text=LETTERS)
        cutter.subset(font)
        scale, glyphs = 1000 / font["head"].unitsPerEm, font.getBestCmap()
        self.codes = {code: f"{font.getGlyphID(glyph):04x}" for code, glyph in glyphs.items()}
        self.widths = {chr(code): font["hmtx"][glyph][0] * scale for code, glyph in glyphs.items()}
        self.by_glyph = [font["hmtx"][glyph][0] * scale for glyph in font.getGlyphOrder()]
        self.box = [getattr(font["head"], edge) * scale for edge in ("xMin", "yMin", "xMax", "yMax")]
        self.name = Name(f"/RUEDAA+{Path(name).stem}")
        font.save(file := io.BytesIO())
        self.program = file.getvalue()

    def embedded_in(self, document: pikepdf.Pdf) -> pikepdf.Object:
        pairs = {glyph: f"<{glyph}><{code:04x}>" for code, glyph in sorted(self.codes.items(), reverse=True)}
        blocks = (
            f"{len(some)} beginbfchar {' '.join(some)} endbfchar" for some in db.batches(list(pairs.values()), 100)
        )
        to_unicode = (
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /Letters def /CMapType 2 def "
            f"1 begincodespacerange <0000> <ffff> endcodespacerange {' '.join(blocks)} "
            "endcmap CMapName currentdict /CMap defineresource pop end end"
        )
        metrics = {"Ascent": self.box[3], "Descent": self.box[1], "CapHeight": 660, "ItalicAngle": 0, "StemV": 80}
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
            W=[0, self.by_glyph],
            FontDescriptor=document.make_indirect(descriptor),
        )
        font = Dictionary(
            Type=Name.Font,
            Subtype=Name.Type0,
            BaseFont=self.name,
            Encoding=Name("/Identity-H"),
            DescendantFonts=Array([document.make_indirect(glyphs)]),
            ToUnicode=document.make_stream(to_unicode.encode()),
        )
        return document.make_indirect(font)


_font = cache(lambda index: _Font(FONTS[index]))


@lru_cache(maxsize=4096)
def _set(font: int, text: str) -> tuple[str, float]:
    """The text's glyphs, and its width in thousandths. A letter that the font lacks is infinitely wide."""
    face = _font(font)
    return text.translate(face.codes), sum(map(face.widths.get, text, repeat(math.inf)))


class _Run(NamedTuple):
    text: str  # with its markers
    font: int
    size: float
    gap: float  # since the run before
    style: str
    y: str


@dataclass(frozen=True)
class _Line:
    runs: list[_Run]
    x: float  # of its left end, its middle or its right end
    pull: float  # 0, a half or 1
    room: float

    def stamp(self, texts: Sequence[str]) -> str | None:
        placed, width = [], 0.0
        for run in self.runs:
            glyphs, thousandths = _set(run.font, run.text.format(*texts))
            placed.append((run, width + run.gap, glyphs))
            width += run.gap + thousandths * run.size / 1000
        if width > self.room:
            return None
        start = self.x - self.pull * width
        return "".join([f"{run.style} 1 0 0 1 {start + x:.2f} {run.y} Tm<{glyphs}>Tj\n" for run, x, glyphs in placed])


class Form:
    def __init__(self, template: str, context: dict[str, Any]) -> None:
        document = pdf.lay_out(template, context)
        (page,) = document.pages
        self.size = page.width * POINTS, page.height * POINTS
        self.lines: list[_Line] = []
        self.squares: list[str] = []
        self._take_off(page._page_box)
        self.background = pikepdf.open(io.BytesIO(document.write_pdf()))

    def _take_off(self, block: Any) -> None:
        from weasyprint.formatting_structure.boxes import InlineBox, LineBox, TextBox

        def texts(box: Any) -> list[Any]:
            inner = (each for child in box.children if isinstance(child, InlineBox | TextBox) for each in texts(child))
            return [box] if isinstance(box, TextBox) else list(inner)

        if block.element is not None and "data-square" in block.element.attrib:
            side, x, y = (each * POINTS for each in (block.width, block.content_box_x(), block.content_box_y()))
            self.squares.append(f"q 0 g {side} 0 0 {side} {x} {self.size[1] - y - side} cm ")
            return
        for child in getattr(block, "children", ()):
            if isinstance(child, LineBox) and any("{" in each.text for each in texts(child)):
                if len(block.children) > 1:
                    raise ValueError("A stamped text must have a line to itself.")
                self.lines.append(self._line(block, texts(child)))
            self._take_off(child)

    def _line(self, block: Any, boxes: list[Any]) -> _Line:
        runs, left, end = [], boxes[0].position_x, boxes[0].position_x
        for box in boxes:
            font, size = int(box.style["font_weight"] > 400), box.style["font_size"] * POINTS
            colour = " ".join(f"{part:.4f}" for part in box.style["color"].to("srgb").coordinates)
            y = f"{self.size[1] - (box.position_y + box.baseline) * POINTS:.2f}"
            runs.append(
                _Run(box.text, font, size, (box.position_x - end) * POINTS, f"/F{font} {size:g} Tf {colour} rg", y)
            )
            end, box.text = box.position_x + box.width, ""
        pull = {"right": 1, "end": 1, "center": 0.5}.get(block.style["text_align_all"], 0)
        return _Line(runs, (left + pull * (end - left)) * POINTS, pull, (block.width - 1) * POINTS)

    def stamp(self, texts: Sequence[str], square: Square) -> bytes | None:
        lines = [each.stamp(texts) for each in self.lines]
        if None in lines:
            return None
        image = square.image
        squares = "".join(f"{each}{image} Q\n" for each in self.squares)
        return f"/Form Do\n{squares}BT\n{''.join(filter(None, lines))}ET".encode()


def _shape(value: Any, texts: list[str]) -> Any:
    """The value with a marker for each of its texts, which go into `texts`."""
    if type(value) is str and value:
        texts.append(value)
        return f"{{{len(texts) - 1}}}"
    return tuple([_shape(each, texts) for each in value]) if isinstance(value, list | tuple) else value


@lru_cache(maxsize=256)
def _form(template: str, names: tuple[str, ...], shape: tuple[Any, ...]) -> Form:
    return Form(template, dict(zip(names, shape, strict=True)))


def stamp(template: str, pages: Iterable[tuple[dict[str, Any], Square]]) -> bytes:
    """Each page has its context, of texts, flags and lists of those, and a picture for each `data-square` element."""
    with pikepdf.new() as document, ExitStack() as laid_out:
        fonts = document.make_indirect(
            Dictionary({f"/F{n}": _font(n).embedded_in(document) for n in range(len(FONTS))})
        )
        resources: dict[Form, pikepdf.Object] = {}
        for context, square in pages:
            texts: list[str] = []
            form = _form(template, tuple(context), _shape(tuple(context.values()), texts))
            if (content := form.stamp(texts, square)) is None:
                whole = pdf.render(template, context | {"square": square.svg})
                document.pages.extend(laid_out.enter_context(pikepdf.open(io.BytesIO(whole))).pages)
                continue
            if form not in resources:
                background = document.copy_foreign(form.background.pages[0].as_form_xobject())
                resources[form] = document.make_indirect(Dictionary(Font=fonts, XObject=Dictionary(Form=background)))
            stream = document.make_stream(zlib.compress(content, 1), Filter=Name.FlateDecode)
            page = Dictionary(Type=Name.Page, MediaBox=[0, 0, *form.size], Resources=resources[form], Contents=stream)
            document.pages.append(pikepdf.Page(page))
        document.save(result := io.BytesIO())
        return result.getvalue()
