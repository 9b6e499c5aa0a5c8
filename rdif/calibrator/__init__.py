"""From responses to calibrations: 2PL and graded items, with design-based or model-based errors."""

from rdif.calibrator.group import MISSING, calibrate_group
from rdif.calibrator.options import CalibrateOptions
from rdif.calibrator.run import calibrate, calibrate_with
from rdif.formats.codebook import Codebook, load_codebook, shipped_codebooks

__all__ = [
    "MISSING",
    "CalibrateOptions",
    "Codebook",
    "calibrate",
    "calibrate_group",
    "calibrate_with",
    "load_codebook",
    "shipped_codebooks",
]
