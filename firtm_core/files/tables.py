"""Reading a frequency response from CSV, TSV or whitespace-separated text."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..checks import FitWarning
from . import layout
from .columns import FREQUENCY_UNITS, HINT, PHASE_UNITS, Role, choose, role_of_heading, roles_of_option
from .layout import Table
from .text import is_number, to_number


def read(
    text: str, columns: str | Sequence[str] | None, decimal: str | None, freq_step: float | None
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Return the frequencies in Hz, the response, and notes on how they were read."""
    table = layout.parse(text)
    if not table.rows:
        raise ValueError("the file holds no rows of numbers below its header.")
    if columns is not None:
        roles = roles_of_option(columns)
    elif table.header:
        roles = [role_of_heading(cell) for cell in table.header.cells]
    else:
        raise ValueError(f"no header names the columns, so their meaning and units are unknown. {HINT}")
    chosen = choose(roles)
    if ("frequency" in chosen) == (freq_step is not None):
        raise ValueError(
            "the frequencies must come from exactly one place: a column, or their spacing in Hz as freq_step "
            f"(--freq-step). {HINT}"
        )
    width = _check_widths(table, len(roles), max(chosen.values()), from_header=columns is None)
    if columns is None and table.header and "real" in chosen:
        _check_same_unit(table.header.cells[chosen["real"]], table.header.cells[chosen["imaginary"]])
    decimal = decimal or _decimal_mark(table, list(chosen.values()))

    notes = [f"{len(table.rows)} rows separated by {layout.DELIMITERS[table.delimiter]}, decimal mark '{decimal}'"]
    values = {}
    for quantity, column in chosen.items():
        role = _with_unit(roles[column] or Role(quantity), column)
        values[quantity] = _in_standard_unit(_numbers(table, column, decimal), role, table)
        notes.append(f"column {column + 1}: {role}")
    if unused := [str(column + 1) for column in range(width) if column not in chosen.values()]:
        notes.append(f"columns not used: {', '.join(unused)}")
    if table.skipped:
        notes.append(f"title, unit or comment lines passed over: {table.skipped}")
    if freq_step is not None:
        values["frequency"] = freq_step * np.arange(len(table.rows))
        notes.append(f"frequencies from 0 in steps of {freq_step:g} Hz")

    if "real" in values:
        response = values["real"] + 1j * values["imaginary"]
    else:
        response = values["complex"] if "complex" in values else values["magnitude"] * np.exp(1j * values["phase"])
    return values["frequency"], response, notes


def _check_widths(table: Table, named: int, last_used: int, *, from_header: bool) -> int:
    """A row with a cell too many or too few has its numbers in the wrong columns."""
    usual = Counter(len(row.cells) for row in table.rows).most_common(1)[0][0]
    width = named if from_header else max(named, usual)
    for line, cells in table.rows:
        if len(cells) > width or len(cells) <= last_used or (table.delimiter == " " and len(cells) != width):
            raise ValueError(
                f"line {line} has {len(cells)} cells where {width} are expected; mend or remove it. {HINT}"
            )
    return width


def _check_same_unit(*headings: str) -> None:
    units = {match[0] for heading in headings if (match := re.search(r"[kmu]?(ohm|ω)", heading.lower()))}
    if len(units) > 1:
        raise ValueError(f"{headings[0]!r} and {headings[1]!r} have different units; convert one of them.")


def _decimal_mark(table: Table, columns: list[int]) -> str:
    cells = [(row.line, row.cells[column]) for row in table.rows for column in columns]
    marked = [(line, cell) for line, cell in cells if ("." in cell or "," in cell) and is_number(cell)]
    for _, cell in marked:
        if is_number(cell, ".") != is_number(cell, ","):
            return "." if is_number(cell, ".") else ","
    if marked and (table.delimiter == ";" or any("," in cell for _, cell in marked)):
        line, cell = marked[0]
        raise ValueError(f"line {line}: {cell!r} may hold a decimal or a thousands mark; give decimal (--decimal).")
    return "."


def _numbers(table: Table, column: int, decimal: str) -> np.ndarray:
    for line, cells in table.rows:
        if not is_number(cells[column], decimal):
            raise ValueError(
                f"line {line}, column {column + 1}: {cells[column][:40]!r} is not a number with the decimal mark "
                f"'{decimal}'; mend or remove the line."
            )
    return np.array([to_number(cells[column], decimal) for _, cells in table.rows])


def _with_unit(role: Role, column: int) -> Role:
    """A missing frequency unit only rescales the model, so it is assumed aloud. A wrong phase unit would ruin it."""
    if role.quantity == "phase" and not role.unit:
        raise ValueError(f"column {column + 1} is a phase, but in degrees or radians? {HINT}")
    if role.unit == "unknown":
        raise ValueError(f"column {column + 1} is a frequency in a unit that is not supported; convert it. {HINT}")
    if role.quantity == "frequency" and role.unit not in FREQUENCY_UNITS:
        role = role._replace(unit=role.unit.rstrip("?") or "Hz")
    elif role.quantity == "magnitude" and not role.unit:
        role = role._replace(unit="linear")
    else:
        return role
    warnings.warn(f"Column {column + 1} names no unit and was read as {role}. {HINT}", FitWarning, stacklevel=4)
    return role


def _in_standard_unit(values: np.ndarray, role: Role, table: Table) -> np.ndarray:
    def refuse(bad: np.ndarray, reason: str) -> None:
        if bad.any():
            raise ValueError(f"line {table.rows[bad.argmax()].line}: the {role} {reason}")

    refuse(~np.isfinite(values), "is NaN or infinite; mend or remove the line.")
    if role.quantity == "complex":
        if not values.imag.any() and len(table.rows[0].cells) > 2:
            raise ValueError(f"the column taken for the complex response holds only real numbers. {HINT}")
        return role.sign * values
    refuse(values.imag != 0, f"is complex. {HINT}")
    with np.errstate(over="ignore"):
        values = role.sign * values.real * (FREQUENCY_UNITS | PHASE_UNITS).get(role.unit, 1.0)
        values = 10 ** (values / 20) if role.unit == "dB" else values
    refuse(~np.isfinite(values), f"is too large. {HINT}")
    if role.quantity in ("frequency", "magnitude"):
        refuse(values < 0, f"is negative. {HINT}")
    return values
