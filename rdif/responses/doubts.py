"""What a check reports, and which doubts stop a run."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

from rdif.model.exceptions import InputError
from rdif.model.names import printable
from rdif.model.notes import STARTS

DoubtKind = Literal[
    "codes", "words", "no-answer", "yes-no", "order", "missing", "labels", "version",
    "names", "group", "waves", "layout"
]  # fmt: skip
Severity = Literal["stop", "ask", "note"]
_MOST_SHOWN = 3


@dataclass(frozen=True)
class Doubt:
    """Something that may be misread.

    At the level "stop" the result is surely wrong. At "ask" it may be what was meant, so only a strict run stops.
    `proposed` says that the proposal of `inspect` holds the likely cure.
    """

    kind: DoubtKind
    columns: Sequence[str]
    message: str
    cure: str
    level: Severity = "stop"
    proposed: bool = True
    on_form: str = ""  # the cure as the form of settings offers it, where `cure` names flags or commands
    key: str = (
        ""  # the value of `confirm` that lets only this doubt through, where that is more than its kind
    )

    def __str__(self) -> str:
        return printable(f"{self.message}{' ' if self.message.endswith('?') else '; '}{self.cure}")


class DoubtError(InputError):
    """A run that `doubts` stopped."""

    def __init__(self, doubts: Sequence[Doubt]) -> None:
        self.kinds = list(dict.fromkeys(doubt.key or doubt.kind for doubt in doubts))
        self.doubts, self.reason = doubts, ". Also, ".join(map(str, doubts[:_MOST_SHOWN]))
        more = f", and lists {len(doubts) - _MOST_SHOWN} more doubts" if len(doubts) > _MOST_SHOWN else ""
        super().__init__(
            f"{self.reason}. `rdif inspect FILE --save-codebook FILE.json` writes a codebook to start from{more}. "
            f"To go on as it is, add --confirm {','.join(self.kinds)}"
        )

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.doubts,)


def settle(doubts: Sequence[Doubt], confirmed: Collection[DoubtKind], *, strict: bool) -> list[str]:
    """Raise an error for the doubts that stop the run. If there are none, return the others as notes."""
    unsettled = [doubt for doubt in doubts if doubt.kind not in confirmed]
    if stopping := [each for each in unsettled if each.level == "stop" or (strict and each.level == "ask")]:
        raise DoubtError(stopping)
    return [f"{STARTS['doubt']}{doubt}." for doubt in unsettled]
