"""Checks of a fitted model against the answers, which travel with the calibration. See docs/fit.md."""
