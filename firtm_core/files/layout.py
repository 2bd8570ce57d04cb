"""Finding the delimiter, the header and the data rows of a text table."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from ..checks import MAX_SAMPLES
from .columns import Role, role_of_heading
from .text import is_number

DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
# A spreadsheet's error value, such as #N/A, is no comment.
_COMMENT = re.compile(r"\s*\"?(?:#(?!N/A|DIV/0|VALUE!|NUM!|REF!|NAME\?|#{3,}\s*[,;\t])|%|!|//)+")


class Row(NamedTuple):
    line: int
    cells: list[str]


class Table(NamedTuple):
    delimiter: str
    header: Row | None
    rows: list[Row]
    skipped: int  # title, comment and closing lines


def parse(text: str) -> Table:
    if text.count("\n") > 2 * MAX_SAMPLES:
        raise ValueError(f"the file has more lines than the limit of {2 * MAX_SAMPLES:,}; thin it out.")
    lines = [(number, line) for number, line in _records(text) if line.strip(' \t,;"')]
    comments = {number for number, line in lines if _COMMENT.match(line)}
    sample = [line for number, line in lines if number not in comments and re.search(r"\d", line)][-200:]
    delimiter = max(DELIMITERS, key=lambda candidate: _plausibility(sample, candidate))
    body = [Row(number, _split(line, delimiter)) for number, line in lines if number not in comments]
    if not any(map(_numbers_in, body)):
        raise ValueError("the file holds no rows of numbers.")

    typical = Counter(count for row in body[-200:] if (count := _numbers_in(row))).most_common(1)
    enough = min(typical[0][0], 2) if typical else 1
    header = _find_header(lines, comments, delimiter)
    if header:
        rows = [row for row in body if row.line > header.line]
    else:  # a row that is mostly numbers is data, even if damaged
        width = len(next(row for row in reversed(body) if _numbers_in(row) >= enough).cells)
        start = next(k for k, row in enumerate(body) if _numbers_in(row) >= enough or _is_damaged_data(row, width))
        rows = body[start:]
    while rows and not _numbers_in(rows[-1]) and len(rows[-1].cells) < len(rows[0].cells):
        if re.match(r"[+-]?[.,]?\d", rows[-1].cells[0]):
            break
        rows.pop()
    return Table(delimiter, header, rows, len(lines) - len(rows) - bool(header))


def _records(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines; a quoted cell with line breaks in it stays on one."""
    lines, done = text.split("\n"), 0
    for index, line in enumerate(lines):
        if index < done:
            continue
        if '"' in line and re.search(r'(^|[,;\t])"[^",;\t]([^"]|"")*$', line):
            ahead = enumerate(lines[index + 1 : index + 6], index + 2)
            done = next((end for end, later in ahead if later.count('"') % 2), 0)
        yield index + 1, " ".join([line, *lines[index + 1 : done]])


def _is_damaged_data(row: Row, width: int) -> bool:
    return bool(row.cells) and (is_number(row.cells[0]) or (len(row.cells) == width > 2 and _numbers_in(row) > 0))


def _numbers_in(row: Row) -> int:
    return sum(map(is_number, row.cells))


def _plausibility(lines: list[str], delimiter: str) -> float:
    return sum(1 if is_number(cell) else -0.25 for line in lines for cell in _split(line, delimiter) if cell)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = re.sub(r"\s+([+-])\s+(?=\S+[ij]\b)", r"\1", line.replace("\t", " ")).strip()  # 1 + 2i is one cell
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _headings(line: str, delimiter: str) -> list[list[str]]:
    """The ways a line might divide into headings. Between spaces, a heading may itself hold a space."""
    line = _COMMENT.sub("", line, 1) if _COMMENT.match(line) else line
    if delimiter != " ":
        return [_split(line, delimiter)]
    return [_split(re.sub(r"\s+(?=[(\[])|\s+(?=/)|(?<=/)\s+", "", line), " "), re.split(r"\s{2,}|\t", line.strip())]


def _names_the_data(cells: list[str]) -> bool:
    quantities = {role.quantity for cell in cells if (role := role_of_heading(cell))}
    return len(quantities) > 1 and not any(map(is_number, cells))


def _find_header(lines: list[tuple[int, str]], comments: set[int], delimiter: str) -> Row | None:
    """Return the last line before the data that names quantities, joined with a line of units below it."""
    header, commented, run = None, False, 0
    for number, line in lines[:5000]:
        cells = _split(line, delimiter)
        numbers = 0 if number in comments else sum(map(is_number, cells))
        run = run + 1 if numbers >= 2 else 0
        if run > 2 or (header and 2 * numbers > len(cells)):  # the data has begun, so what follows is no header
            break
        if numbers:
            continue
        options = _headings(line, delimiter)
        named = [cells for cells in options if _names_the_data(cells)]
        if header and len(options[0]) <= len(header.cells) and _is_unit_row(options[0], header.cells):
            header = Row(
                number, [f"{name} {unit}" for name, unit in zip_longest(header.cells, options[0], fillvalue="")]
            )
        elif named and (not header or commented or number not in comments):
            cleanest = min(named, key=lambda cells: sum(role_of_heading(cell) is None for cell in cells))
            header, commented = Row(number, cleanest), number in comments
    return header


def _is_unit_row(cells: list[str], headings: list[str]) -> bool:
    """Whether a bare unit of frequency stands under the heading of the frequency."""
    return any(
        (role_of_heading(heading) or Role("")).quantity == "frequency"
        and re.fullmatch(r"\W*([kmgt]?hz|rad/s(ec)?)\W*", cell, re.IGNORECASE)
        for cell, heading in zip(cells, headings, strict=False)
    )
