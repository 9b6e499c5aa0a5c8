"""Each group against the consensus of all groups."""

from rdif.multigroup.engine import GROUP_COLUMNS
from rdif.multigroup.result import CONSENSUS_COLUMNS, Consensus, consensus

__all__ = ["CONSENSUS_COLUMNS", "GROUP_COLUMNS", "Consensus", "consensus"]
