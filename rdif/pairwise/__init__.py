"""R-DIF for two groups (Halpin 2022, arXiv:2207.04598), on many pairs at once."""
