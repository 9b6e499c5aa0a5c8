"""The base of everything that users write as JSON or as options."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from rdif.errors import first_fault


class Checked(BaseModel):
    """Immutable, and a field that it does not know is an error: a misspelt one must not be passed over."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @classmethod
    def from_dict(cls, document: Any) -> Self:
        """Validate parsed JSON, raising `InputError` at the first fault."""
        try:
            return cls.model_validate(document)
        except ValidationError as error:
            raise first_fault(error) from None
