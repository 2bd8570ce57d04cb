"""Sparse system identification in pairs of FIR and Takenaka-Malmquist bases."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__ as __version__

if TYPE_CHECKING:
    from .bases import Dictionary as Dictionary
    from .checks import FitWarning as FitWarning
    from .files.models import load_model as load_model
    from .files.models import save_model as save_model
    from .files.responses import read_response as read_response
    from .frequency import FrequencyResponse as FrequencyResponse
    from .identification import identify as identify
    from .model import Model as Model
    from .plots.models import plot_model as plot_model
    from .sampling import draw_frequencies as draw_frequencies
    from .sampling import stack_parts as stack_parts
    from .solvers import basis_pursuit as basis_pursuit
    from .solvers.solution import Solution as Solution
    from .systems import modal_system as modal_system
    from .trials.sweeps import sweep as sweep

# Each name is imported on first use, so that a program pays only for the libraries it needs.
_HOMES = {
    "Dictionary": "bases",
    "FitWarning": "checks",
    "FrequencyResponse": "frequency",
    "Model": "model",
    "Solution": "solvers.solution",
    "basis_pursuit": "solvers",
    "draw_frequencies": "sampling",
    "identify": "identification",
    "load_model": "files.models",
    "modal_system": "systems",
    "plot_model": "plots.models",
    "read_response": "files.responses",
    "save_model": "files.models",
    "stack_parts": "sampling",
    "sweep": "trials.sweeps",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
