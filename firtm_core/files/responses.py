"""`read_response`: a measured frequency response from a file."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from ..checks import positive_number
from ..frequency import FrequencyResponse
from . import tables
from .text import read_text


def read_response(
    path: str | PathLike[str],
    *,
    columns: str | Sequence[str] | None = None,
    port: tuple[int, int] | None = None,
    freq_step: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> FrequencyResponse:
    """Read a text table or a Touchstone file.

    Parameters
    ----------
    path : path
        A name ending in ``.s1p``, ``.s2p``, ... or ``.ts`` is Touchstone. Anything else is a text table.
    columns : str or sequence of str, optional
        The meaning of each column, such as ``"hz,re,im"`` or ``"skip,khz,db,deg"``. It overrides the header, and is
        needed if there is none.
    port : (int, int), optional
        For Touchstone with several ports: ``(2, 1)`` is S21.
    freq_step : float, optional
        For a table with no frequency column: the rows are at 0, `freq_step`, 2 `freq_step`, ... Hz.
    decimal : {".", ","}, optional
        Needed only if no number in the table settles it.
    encoding : str, optional
        Needed only if it is not recognised.

    Returns
    -------
    FrequencyResponse
        Frequencies in Hz, ascending. Its `notes` say how the file was read.

    Raises
    ------
    ValueError
        If the file is damaged or ambiguous. The message names the line, or the option that settles it.
    """
    path = Path(path)
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}.")
    if freq_step is not None:
        freq_step = positive_number("freq_step", freq_step)
    try:
        text, encoding = read_text(path, encoding)
        if re.fullmatch(r"\.(s\d+p|ts)", path.suffix.lower()):
            if (columns, freq_step, decimal) != (None, None, None):
                raise ValueError("columns, freq_step and decimal are for text tables; leave them out for Touchstone.")
            from . import touchstone  # scikit-rf is slow to import

            freq, response, notes = touchstone.read(text, path.suffix.lower(), port)
        elif port is not None:
            raise ValueError("port is for Touchstone files; choose a table's response with columns.")
        else:
            freq, response, notes = tables.read(text, columns, decimal, freq_step)
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None
    order = np.argsort(freq, kind="stable")
    if np.any(np.diff(freq) < 0):
        notes.append("rows sorted by frequency")
    return FrequencyResponse(freq[order], response[order], (f"encoding {encoding}", *notes))
