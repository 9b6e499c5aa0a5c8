"""`compare` and `consensus`, which give the tests themselves and leave out the rest of an analysis."""
