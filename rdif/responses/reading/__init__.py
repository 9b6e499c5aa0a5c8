"""Reading the columns of response files: CSV, Excel, SPSS and Stata."""
