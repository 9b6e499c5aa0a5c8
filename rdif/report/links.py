"""The URLs of pages. Group and item names go in the query string, since they may contain any character."""

from dataclasses import dataclass
from urllib.parse import quote, urlencode


def address(path: str, /, **query: object) -> str:
    """Build a URL. A list value repeats its parameter, and a value of None leaves the parameter out."""
    given = urlencode({name: value for name, value in query.items() if value is not None}, doseq=True)
    return f"{path}?{given}" if given else path


def survey_address(survey: str) -> str:
    return f"/surveys/{quote(survey, safe='')}"


def questionnaire_address(survey: str) -> str:
    return f"/questionnaires/{quote(survey, safe='')}"


@dataclass(frozen=True)
class Links:
    """Links to the pages of one analysis.

    A standalone report has no pages to link to, so its `analysis` is None and so is every link.
    """

    analysis: int | None = None

    def to(self, part: str = "", /, **query: object) -> str | None:
        return address(f"/analyses/{self.analysis}{part}", **query) if self.analysis else None

    def item(self, name: str) -> str | None:
        return self.to("/item", name=name)

    def group(self, name: str) -> str | None:
        return self.to("/group", name=name)

    def pair(self, reference: str, focal: str) -> str | None:
        return self.to("/pair", reference=reference, focal=focal)
