"""Find survey items that work differently between groups.

The names in `__all__` are the public library. Modules under this package are its inner workings.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rdif.analysis.analyse import Analysis as Analysis
    from rdif.analysis.analyse import analyse as analyse
    from rdif.analysis.presets.comparison import Comparison as Comparison
    from rdif.analysis.presets.comparison import compare as compare
    from rdif.analysis.presets.consensus import Consensus as Consensus
    from rdif.analysis.presets.consensus import consensus as consensus
    from rdif.formats.calibrations import read as read
    from rdif.formats.examples import example as example
    from rdif.model.calibration import Calibration as Calibration
    from rdif.model.collection import Calibrations as Calibrations
    from rdif.model.exceptions import InputError as InputError
    from rdif.responses.calibrate import calibrate as calibrate
    from rdif.responses.inspection.inspect import Inspection as Inspection
    from rdif.responses.inspection.inspect import inspect as inspect

# Each name is imported on first use, so that the command line starts without NumPy.
_HOMES = {
    "Analysis": "analysis.analyse",
    "Calibration": "model.calibration",
    "Calibrations": "model.collection",
    "Comparison": "analysis.presets.comparison",
    "Consensus": "analysis.presets.consensus",
    "InputError": "model.exceptions",
    "Inspection": "responses.inspection.inspect",
    "analyse": "analysis.analyse",
    "calibrate": "responses.calibrate",
    "compare": "analysis.presets.comparison",
    "consensus": "analysis.presets.consensus",
    "example": "formats.examples",
    "inspect": "responses.inspection.inspect",
    "read": "formats.calibrations",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rdif' has no attribute {name!r}")
    return getattr(import_module(f"rdif.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
