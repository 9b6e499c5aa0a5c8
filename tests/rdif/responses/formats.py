"""One simulated survey, and a way to write it in each format."""

import polars as pl
import pyreadstat

SAMPLING = {"group": "country", "weight": "weight", "cluster": "psu"}
NAMES = ["Côte d'Ivoire", "Viet Nam", "004", "NA"]
WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "csv2": lambda frame, path: frame.to_csv(path, sep=";", decimal=",", na_rep="NA", encoding="cp1252"),
    "utf16": lambda frame, path: frame.to_csv(path, sep="\t", index=False, encoding="utf-16"),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False, startrow=2, engine="xlsxwriter"),
    "sav": pyreadstat.write_sav,
    "zsav": lambda frame, path: pyreadstat.write_sav(frame, path, compress=True),
    "dta": pyreadstat.write_dta,
    "dta114": lambda frame, path: frame.to_stata(path, write_index=False, version=114),
    "xpt": lambda frame, path: pyreadstat.write_xport(frame, path),
    "parquet": lambda frame, path: pl.DataFrame(frame.to_dict("list")).write_parquet(path),
}
