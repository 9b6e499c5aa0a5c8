"""The tables of an analysis. This list drives `--table`, `to_frame`, the API's routes, the store and the workbook."""

from rdif.analysis.tables.decisions import DECISIONS
from rdif.analysis.tables.findings import FINDINGS
from rdif.analysis.tables.fit import FIT, ITEM_FIT
from rdif.analysis.tables.pairs import ITEMS, PAIRS, RESULTS
from rdif.analysis.tables.parameters import PARAMETERS
from rdif.analysis.tables.ranking import GROUPS
from rdif.analysis.tables.shares import CONVERSION, SHARES
from rdif.analysis.tables.subgroups import POOLED, SUBGROUPS
from rdif.analysis.tables.trends import TRENDS

TABLES = (
    FINDINGS,
    GROUPS,
    ITEMS,
    PAIRS,
    TRENDS,
    PARAMETERS,
    FIT,
    ITEM_FIT,
    SHARES,
    CONVERSION,
    POOLED,
    SUBGROUPS,
    DECISIONS,
    RESULTS,
)
