"""The exports of the R package ltm: coef(fit), or fit$coefficients."""

from rdif.formats.calibrations.cells import body, item_column, item_name, number
from rdif.formats.calibrations.programs.fits import DIMENSIONS, GUESSING, ExportedFit, make_item
from rdif.formats.tables.table import TableFile
from rdif.model.exceptions import InputError, shorten

_RASCH = (
    "has one slope for all items, as ltm's rasch() gives, which rdif does not read; fit ltm(data ~ z1), or "
    "mirt with itemtype = 'Rasch', or calibrate the responses with --model rasch"
)


def recognises(table: TableFile) -> bool:
    return table.find("Dscrmn", "z1", "beta.i") is not None


def read_fits(table: TableFile) -> list[ExportedFit]:
    if table.find("Gussng") is not None:
        raise InputError(GUESSING)
    if table.find("z2") is not None:
        raise InputError(DIMENSIONS)
    is_difficulty = table.find("Dscrmn") is not None
    slopes = table.find("Dscrmn", "z1")
    others = table.find("Dffclt") if is_difficulty else table.find("(Intercept)", "X.Intercept.")
    if table.find("beta.i") is not None:
        raise InputError(_RASCH)
    if slopes is None or others is None:
        raise InputError(
            "has neither Dffclt with Dscrmn nor (Intercept) with z1; of ltm's models only "
            "ltm(data ~ z1) can be read, so fit graded items with mirt, lavaan or rdif"
        )
    names = item_column(table, min(slopes, others))
    items, labels = [], []
    for count, row in enumerate(body(table), start=1):
        name = item_name(table, row, names)
        slope, other = number(table, row, slopes), number(table, row, others)
        if slope is None or other is None:
            raise InputError(f"line {row[0]}, item {shorten(name)}, lacks a parameter; export the fit again")
        items.append(make_item(name, slope, [-slope * other if is_difficulty else other]))
        # The matrix is in slope-intercept form whichever form the table is in.
        labels += [f"z1.{count}", f"(Intercept).{count}"]
    if len(items) > 2 and len({item.slope for item in items}) == 1:
        raise InputError(_RASCH)
    return [ExportedFit(items, labels, from_difficulties=is_difficulty)]
