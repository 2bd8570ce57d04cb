"""What each column of a table means, from its heading or from the `columns` option."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

FREQUENCY_UNITS = {"mHz": 1e-3, "Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12, "rad/s": 1 / (2 * math.pi)}
PHASE_UNITS = {"deg": math.pi / 180, "rad": 1.0, "mrad": 1e-3}
HINT = (
    "Name the columns in order with the columns option, as in --columns hz,re,im or --columns skip,khz,db,deg "
    "(words: hz, khz, mhz, ghz, rad/s, re, im, -im, complex, mag, db, deg, rad, mrad, skip)."
)
_NAMES = {  # the first match decides
    "phase": r"phase|phs|ph|zphz|phi|angle|ang|arg|theta|φ|θ|deg|degrees?|°",
    "imaginary": r"[zyhs]?(?:imag|im)(?:[zyhs]|inary)?|imaginarteil|reactance|[a-z]''",
    "real": r"[zyhs]?(?:real|re)[zyhs]?|realteil|resistance|[a-z]'",
    "magnitude": r"[zyhs]?(?:mag|mod|abs)|magnitude|modulus|amp|ampl|amplitude|gain|betrag|db",
    "frequency": r"f|fr[a-z]quen[a-z]*|freqs?|frq|omega|w|ω|[kmgt]?hz|(?:kilo|mega|giga)?hertz",
    "complex": r"complex|response|frf|h|z",
}


class Role(NamedTuple):
    """A column's quantity, its unit if known, and whether it holds the negative."""

    quantity: str
    unit: str = ""
    sign: int = 1

    def __str__(self) -> str:
        name = f"{self.quantity} part" if self.quantity in ("real", "imaginary") else self.quantity
        return ("minus " if self.sign < 0 else "") + name + (f" ({self.unit})" if self.unit else "")


def role_of_heading(heading: str) -> Role | None:
    heading = "".join(
        c for c in unicodedata.normalize("NFKD", heading.replace("º", "°")) if not unicodedata.combining(c)
    )
    split = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub(r"[kmMGT]?Hz|dB", r" \g<0> ", heading))
    words = re.findall(r"[a-zφθω]+'*|°", re.sub(r"\|.*\|", " abs ", split.lower().replace('"', "''")))
    if {"std", "stdev", "sigma", "err", "error", "uncertainty", "coherence"} & set(words):
        return None
    sign = -1 if re.match(r"\W*-|\W*(minus|neg)", heading, re.IGNORECASE) else 1
    per_second = re.search(
        r"rad(ian)?s?\s*(/|_|per|_per_)?\s*s(ec(ond)?)?(?![a-z])", heading.lower().replace("radians", "rad")
    )
    quantity = next(
        (name for name, pattern in _NAMES.items() if any(re.fullmatch(pattern, word) for word in words)), None
    )
    if per_second and quantity in (None, "phase", "frequency"):
        return Role("frequency", "rad/s")
    if quantity == "frequency":
        return Role(quantity, _frequency_unit(heading, words))
    angles = [unit for unit, pattern in _ANGLES.items() if any(re.fullmatch(pattern, word) for word in words)]
    if quantity == "phase" or (angles and quantity in (None, "complex")):
        return Role("phase", angles[0] if angles else "", sign)
    if quantity == "magnitude":
        linear = "gain" not in words or {"lin", "linear", "v"} & set(words)  # a bare gain is as often in dB
        return Role(quantity, "dB" if "db" in words else "linear" if linear else "", sign)
    return Role(quantity, "", sign) if quantity else None


_ANGLES = {"deg": r"deg|degs|degrees?|°", "mrad": r"mrad|milliradians?", "rad": r"rad|radians?"}


def _frequency_unit(heading: str, words: Sequence[str]) -> str:
    """Letter case is ignored, except that exactly "mHz" is millihertz."""
    if {"log", "lg"} & set(words):
        return "unknown"
    if "mHz" in heading:
        return "mHz"
    for word in words:
        word = re.sub(r"^(k)ilo|^(m)ega|^(g)iga", lambda match: match[0][0], word).replace("hertz", "hz")
        for unit in ("Hz", "kHz", "MHz", "GHz", "THz"):
            if word == unit.lower():
                return unit
    if {"rad", "rpm", "cpm", "sample", "cycles", "normalized", "normalised"} & set(words):
        return "unknown"
    return "rad/s?" if {"omega", "w", "ω"} & set(words) else ""


def roles_of_option(columns: str | Sequence[str]) -> list[Role | None]:
    words = [str(word).strip() for word in (columns.split(",") if isinstance(columns, str) else columns)]
    roles = [Role("magnitude", "linear") if word.lower() == "mag" else role_of_heading(word) for word in words]
    for word, role in zip(words, roles, strict=True):
        if role is None and word.lower() != "skip":
            raise ValueError(f"columns holds the unknown word {word!r}. {HINT}")
    return roles


def choose(roles: Sequence[Role | None]) -> dict[str, int]:
    """Return the column of each quantity that is needed."""
    found: dict[str, list[int]] = {}
    for column, role in enumerate(roles):
        if role:
            found.setdefault(role.quantity, []).append(column)
    forms = (("real", "imaginary"), ("magnitude", "phase"), ("complex",))
    form = next((form for form in forms if all(quantity in found for quantity in form)), None)
    if form is None or (form == ("complex",) and set(found) - {"complex", "frequency"}):
        raise ValueError(
            f"the response needs real and imaginary parts, magnitude and phase, or a complex column. {HINT}"
        )
    needed = [quantity for quantity in ("frequency", *form) if quantity in found]
    for quantity in needed:
        if len(found[quantity]) > 1:
            numbers = " and ".join(str(column + 1) for column in found[quantity])
            raise ValueError(f"columns {numbers} could each be the {Role(quantity)}. {HINT}")
    return {quantity: found[quantity][0] for quantity in needed}
