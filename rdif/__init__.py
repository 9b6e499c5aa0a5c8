"""Find survey items that work differently between groups.

The names in `__all__` are the public library. Modules under this package are its inner workings.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rdif.calibration import Calibration, Calibrations
    from rdif.calibrator import calibrate
    from rdif.comparison import Comparison, compare
    from rdif.errors import InputError
    from rdif.formats.calibrations import read
    from rdif.multigroup import Consensus, consensus

__all__ = [
    "Calibration",
    "Calibrations",
    "Comparison",
    "Consensus",
    "InputError",
    "calibrate",
    "compare",
    "consensus",
    "read",
]

# Loaded on first use, so that the command line starts without NumPy.
_HOMES = {
    "Calibration": "calibration",
    "Calibrations": "calibration",
    "Comparison": "comparison",
    "Consensus": "multigroup",
    "InputError": "errors",
    "calibrate": "calibrator",
    "compare": "comparison",
    "consensus": "multigroup",
    "read": "formats.calibrations",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rdif' has no attribute {name!r}")
    return getattr(import_module(f"rdif.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
