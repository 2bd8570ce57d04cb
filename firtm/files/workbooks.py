"""The sheets of an .xlsx workbook, as text for the table reader."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from typing import Any

from firtm_core.checks import require

from . import text

# What any file may ask for. Measurements pack less well than filler, so each byte of the file allows a little more.
MAX_ELEMENTS = 2_000_000  # of XML, of which a cell takes two
MAX_CHARACTERS = 50_000_000  # in all sheets, counting one for each empty cell or row before the last that is filled
_ELEMENTS_PER_BYTE, _CHARACTERS_PER_BYTE = 1, 3
_MOST_OTHER_ELEMENTS = 100_000  # in styles and other parts that openpyxl loads whole
_STREAMED = re.compile(r"xl/(?:worksheets/[^/]*$|sharedStrings)")
_UNREAD = re.compile(r"xl/(?:calcChain|charts/|drawings/|pivot|comments)")
# A plain row or shared string, whose elements openpyxl frees as soon as it has read them.
_RECORD = re.compile(rb"<((?:\w+:|)(?:row|si))\b[^<]{1,200}(?:</?(?:\w+:|)(?:[cvft]|is)\b[^<]*+){0,100000}</\1>")
_MOST_SHEETS, _LONGEST_CELL, _WIDEST_PADDING = 1_000, 32_767, 100
_POINT = "\0"  # the decimal point of a numeric cell; XML cannot hold this character


class _LimitError(ValueError):
    """The workbook is whole, but too large."""


def is_archive(raw: bytes) -> bool:
    return raw.startswith(b"PK\x03\x04")


def read_sheets(raw: bytes, decimal: str | None) -> dict[str, str]:
    """Each sheet's cells with tabs between them; a line for each row, so that the numbers agree."""
    _check(raw)
    openpyxl = require("openpyxl", "excel")
    sheets, room = {}, min(MAX_CHARACTERS + _CHARACTERS_PER_BYTE * len(raw), text.MAX_FILE_BYTES // 2)
    with _naming_damage():
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
        with closing(book):
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # or every row would be as wide as the farthest cell
                content = _as_text(sheet.iter_rows(values_only=True), room)
                room -= len(content)
                sheets[f"sheet {sheet.title!r}"] = _with_numbers(text.plain(content), decimal)
    return sheets


@contextmanager
def _naming_damage() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which are not used
            yield
    except _LimitError:
        raise
    except Exception as error:  # zipfile and openpyxl fail on a damaged workbook in many ways
        raise ValueError(f"the workbook cannot be read ({error!r:.200}); save it again, or as CSV.") from error


def _check(raw: bytes) -> None:
    """Refuse other archives, and a workbook that is too large, before any XML is parsed."""
    with _naming_damage():
        archive = zipfile.ZipFile(io.BytesIO(raw))
    if "xl/workbook.xml" not in archive.namelist():
        raise ValueError("this is an archive, or a workbook that is not .xlsx; unpack it, or save it as .xlsx or CSV.")
    if (size := sum(entry.file_size for entry in archive.infolist())) > text.MAX_FILE_BYTES:
        raise ValueError(f"the workbook unpacks to {size:,} bytes, above the limit of {text.MAX_FILE_BYTES:,}.")
    with _naming_damage():
        counts = {name: _elements(archive, name) for name in archive.namelist() if name.endswith((".xml", ".rels"))}
        if sum(counts.values()) > MAX_ELEMENTS + _ELEMENTS_PER_BYTE * len(raw):
            raise _LimitError("the workbook's cells are above the limit for a file of its size; save the sheet as CSV.")
        if _fills_memory(archive, counts):
            raise _LimitError("the workbook's rows, styles or other parts are above the limit; save the sheet as CSV.")
    if archive.read("xl/workbook.xml").count(b"sheetId") > min(len(counts), _MOST_SHEETS):
        raise ValueError(f"the workbook lists more sheets than it holds, or than the limit of {_MOST_SHEETS:,}.")


def _fills_memory(archive: zipfile.ZipFile, counts: dict[str, int]) -> bool:
    """Whether openpyxl would hold too many elements at once. A larger file is allowed no more of those."""
    streamed, unread = (list(filter(pattern.match, counts)) for pattern in (_STREAMED, _UNREAD))
    if sum(counts.values()) - sum(counts[name] for name in streamed + unread) > _MOST_OTHER_ELEMENTS:
        return True
    has_chart_sheet = any(name.startswith("xl/chartsheets/") for name in counts)  # whose charts are read after all
    held = streamed + unread if has_chart_sheet else streamed
    return sum(_elements(archive, name, held_only=True) for name in held) > MAX_ELEMENTS


def _elements(archive: zipfile.ZipFile, name: str, *, held_only: bool = False) -> int:
    """About how many elements a part has. Ten attributes count as one at least, and so do fifty bytes."""
    elements = attributes = size = 0
    with archive.open(name) as part:
        while not (held_only and elements > MAX_ELEMENTS) and (chunk := part.read(1 << 22)):
            if b"<!ENTITY" in chunk:
                raise ValueError("its XML defines entities")
            if held_only:
                chunk, records = _RECORD.subn(b"", chunk)
                elements += records // 3  # each leaves only an empty shell
            elements += chunk.count(b"<") - chunk.count(b"</")
            attributes += chunk.count(b"=")
            size += len(chunk)
    return max(elements, attributes // 10, size // 50)


def _as_text(rows: Iterable[tuple[Any, ...]], room: int) -> str:
    """Join the rows, in at most `room` characters. Short ones are padded, so that none seems to be cut short."""
    lines: list[str] = []
    width = 0
    for row in rows:
        cells = ["" if value is None else _cell(value) for value in row] if row.count(None) < len(row) else []
        room -= max(len(row), 1) + sum(map(len, cells))
        if room < 0 or len(lines) > text.MAX_LINES:
            raise _LimitError("the workbook's text is above the limit for a file of its size; save the sheet as CSV.")
        width = min(max(width, len(cells)), _WIDEST_PADDING)
        lines.append("\t".join(cells))
    return "\n".join(line and line + "\t" * (width - 1 - line.count("\t")) for line in lines)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", _POINT)
    cell = " ".join(str(value)[:_LONGEST_CELL].split())
    return '"' + cell.replace('"', '""') + '"' if cell.startswith('"') else cell


def _with_numbers(content: str, decimal: str | None) -> str:
    """If text cells may have decimal commas, write the numeric ones with no mark at all: 1.111 as 1111e-3."""

    def without_mark(match: re.Match[str]) -> str:
        return f"{match[1]}e{int(match[2] or 0) - len(match[1])}"

    if decimal == "," or re.search(r"\d,\d", content):
        return re.sub(rf"{_POINT}(\d+)(?:e([+-]\d+))?", without_mark, content)
    return content.replace(_POINT, ".")
