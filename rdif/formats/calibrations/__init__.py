"""Calibration files: rdif's JSON, the exports of mirt, ltm and lavaan, and one table for all groups."""

from rdif.formats.calibrations.documents import write
from rdif.formats.calibrations.reading import read

__all__ = ["read", "write"]
