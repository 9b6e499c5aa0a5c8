"""The form in which a user corrects what `rdif.inspect` proposes for the columns of a response file."""

import re
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, NamedTuple, get_args
from urllib.parse import quote

from pydantic.fields import FieldInfo
from starlette.datastructures import FormData

from rdif.model.checked import Offer, kind_of, offer_of
from rdif.model.exceptions import InputError, shorten
from rdif.responses.inspection.columns import CodeAccount, ColumnAccount, Role, options_for
from rdif.responses.options import CalibrateOptions
from rdif_service.jobs.uploads.states import Upload

_DESIGN = ("weight", "cluster", "stratum")


class Offered(NamedTuple):
    offer: Offer
    kind: str  # of its field
    hint: str


def _field_kind(declared: FieldInfo) -> str:
    if isinstance(kind := kind_of(declared.annotation), tuple):
        return "choice"
    return "lines" if offer_of(declared).repeats else {bool: "tick", str: "text"}.get(kind, "number")


# The options that the form offers. The roles and scores of its columns make a codebook, which holds the others.
OFFERED = {
    name: Offered(offer_of(declared), _field_kind(declared), declared.description or "")
    for name, declared in CalibrateOptions.model_fields.items()
    if offer_of(declared).label
}


@dataclass
class Scoring:
    """Columns whose codes are scored alike, and so are set together."""

    columns: list[int] = field(default_factory=list)
    codes: dict[str, CodeAccount] = field(default_factory=dict)
    counts: dict[str, dict[int, int]] = field(default_factory=dict)  # by code, and then by column

    @property
    def choices(self) -> list[int]:
        proposed = (code["score"] for code in self.codes.values())
        return sorted({*range(len(self.codes) + 1), *(score for score in proposed if score is not None)})


def scorings(columns: Sequence[ColumnAccount], separately: bool) -> list[Scoring]:
    """Columns share a scoring if the same codes have scores, since a code for no answer need not occur in each."""
    found: dict[object, Scoring] = {}
    for position, column in enumerate(columns):
        scored = frozenset(
            (code["code"], code["label"], code["score"])
            for code in column["codes"]
            if code["score"] is not None
        )
        if column["codes"]:
            key = position if separately or not scored else (scored, column["role"] == "item")
            scoring = found.setdefault(key, Scoring())
            scoring.columns.append(position)
            for code in column["codes"]:
                scoring.codes.setdefault(code["code"], code)
                scoring.counts.setdefault(code["code"], {})[position] = code["count"]
    return list(found.values())


def _edited(columns: Sequence[ColumnAccount], sent: Mapping[str, Any]) -> list[ColumnAccount]:
    """Return the columns as the form has them. What the form does not mention stays as it was.

    The form says which scoring each column has, so an older copy of the page cannot score the wrong ones.
    """
    result = deepcopy(list(columns))
    for position, column in enumerate(result):
        if (role := sent.get(f"role{position}")) is None:
            continue
        if role not in get_args(Role):
            raise InputError(f"{shorten(role)} is no role of a column; choose one from the list")
        column["role"], column["reverse"] = role, f"reverse{position}" in sent
        column["label"] = " ".join(str(sent.get(f"label{position}", column["label"] or "")).split()) or None
        for code in column["codes"]:
            if (score := sent.get(score_field(sent.get(f"scoring{position}"), code["code"]))) is not None:
                if not re.fullmatch("[0-9]{0,4}", str(score)):
                    raise InputError(f"{shorten(score)} is no score; choose one from the list")
                code["score"] = int(score) if score else None
    return result


def score_field(scoring: object, code: str) -> str:
    return f"score{scoring}-{quote(code, safe='')}"


def _other_options(sent: Mapping[str, Any], confirm: Sequence[object]) -> dict[str, Any]:
    """Return the options that a codebook cannot hold."""
    options: dict[str, Any] = {"confirm": list(dict.fromkeys(confirm))}
    for name, (_, kind, _) in OFFERED.items():
        text = str(sent.get(name, "")).strip()
        lines = [line.strip() for line in text.splitlines() if line.strip()]
        options[name] = {"tick": name in sent, "lines": lines}.get(kind, text or None)
    return options


def as_entered(upload: Upload, sent: FormData) -> Upload:
    if (found := upload.said.found) is None:
        raise InputError("the files have not been read; give their encoding first")
    columns = _edited(found["columns"], sent)
    options = _other_options(sent, sent.getlist("confirm")) | {"encoding": upload.options["encoding"]}
    design = {
        role: next((each["column"] for each in columns if each["role"] == role), None) for role in _DESIGN
    }
    if replicates := options["replicate_weights"]:
        design = {"weight": design["weight"], "replicate weights": ", ".join(replicates)}
    return upload.with_draft(
        found=found | {"columns": columns, "options": options},
        separately=upload.said.separately or "separately" in sent,
        design=design,
        error=None,
        stopped_by=[],
    )


def run_options(upload: Upload) -> CalibrateOptions:
    assert upload.said.found is not None
    columns, options = upload.said.found["columns"], upload.said.found["options"]
    with_role = {column["role"]: column["column"] for column in columns}
    if "wave" in with_role and upload.wave:
        raise InputError(
            f"wave: you gave {upload.wave!r}, but the column {with_role['wave']} holds the waves; empty this field, or "
            "set that column to Not used",
            field="wave",
        )
    if "wave" not in with_role and not upload.wave:
        raise InputError("wave: enter it, such as 2024, or choose the column that holds it", field="wave")
    # The name of the one group stays in its field, out of sight, while a column holds the groups.
    name = None if "group" in with_role else options["name"]
    return CalibrateOptions.from_dict({**options, **options_for(columns), "strict": True, "name": name})
