"""From responses to calibrations: 2PL and graded items, with design-based or model-based errors."""

from rdif.calibrator.group import MISSING, calibrate_group

__all__ = ["MISSING", "calibrate_group"]
