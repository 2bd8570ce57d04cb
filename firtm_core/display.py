"""A model as text and as HTML."""

import re
from html import escape
from typing import NamedTuple

import numpy as np

from .frequency import Analog, Discrete

MAX_TERMS = 24


class Term(NamedTuple):
    coefficient: float
    function: str
    remark: str


class Summary(NamedTuple):
    title: str
    left_side: str
    terms: list[Term]
    notes: list[str]


def summarise(
    taps: np.ndarray,
    poles: np.ndarray,
    weights: np.ndarray,
    axis: Discrete | Analog,
    delay: float,
    order: int,
    validation_error: float | None,
    noise: float | None,
) -> Summary:
    unit = " rad/s" if isinstance(axis, Analog) else ""
    own_poles = axis.from_circle(poles)
    terms = [Term(taps[k], f"z^-{k}" if k else "", "") for k in np.flatnonzero(taps)]
    terms += [Term(weights[k], f"psi_{k + 1}(z)", f"pole {_pole(own_poles[k])}{unit}") for k in np.flatnonzero(weights)]
    notes = []
    if len(terms) > MAX_TERMS:
        notes.append(f"and {len(terms) - MAX_TERMS} smaller terms: see .coefficients")
        terms = [terms[k] for k in np.sort(np.argsort([-abs(term.coefficient) for term in terms])[:MAX_TERMS])]
    if weights.any():
        notes.append("psi_k is the k-th Takenaka-Malmquist function of the poles")
    if isinstance(axis, Analog):
        kind, left_side = "Continuous-time", f"H(s) exp({delay:.6g} s)" if delay else "H(s)"
        notes.append(f"z = (a + s) / (a - s), with a = {2 * np.pi * axis.centre:.6g} rad/s")
        if delay:
            notes.append(f"transport delay {delay:.6g} seconds")
    else:
        kind, left_side = "Discrete-time", "H(z)"
        if axis != Discrete():
            notes.append(f"fs = {axis.fs:.6g}")
    figures = {"validation error": validation_error, "noise": noise}
    quality = "".join(f", {name} {value:.2g}" for name, value in figures.items() if value is not None)
    return Summary(f"{kind} FIR + TM model of order {order}{quality}", left_side, terms or [Term(0.0, "", "")], notes)


def as_text(summary: Summary) -> str:
    terms = [f"  {_signed(term)} {term.function}".ljust(28) + f"  {term.remark}" for term in summary.terms]
    return "\n".join(line.rstrip() for line in [summary.title, f"{summary.left_side} =", *terms, *summary.notes])


def as_html(summary: Summary) -> str:
    def typeset(text: str) -> str:
        return re.sub(r"psi_(\w+)", r"&psi;<sub>\1</sub>", re.sub(r"\^-(\d+)", r"<sup>-\1</sup>", escape(text)))

    def row(*cells: str) -> str:
        start = '<td style="text-align:left;padding:0.1em 0.6em">'
        return "<tr>" + "".join(f"{start}{typeset(cell)}</td>" for cell in cells) + "</tr>"

    rows = [
        row("" if k else f"{summary.left_side} =", _signed(term), term.function, term.remark)
        for k, term in enumerate(summary.terms)
    ]
    notes = "<br>".join(map(typeset, summary.notes))
    return f"<div><strong>{escape(summary.title)}</strong><table>{''.join(rows)}</table><small>{notes}</small></div>"


def _signed(term: Term) -> str:
    return f"{'-' if term.coefficient < 0 else '+'} {abs(term.coefficient):.5g}"


def _pole(pole: complex) -> str:
    return f"{pole.real:.6g} +/- {abs(pole.imag):.6g}j" if pole.imag else f"{pole.real:.6g}"
