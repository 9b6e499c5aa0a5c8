"""From response files to calibrations, in five steps: reading, choosing, scoring, checks and fitting."""
