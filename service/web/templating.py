"""The Jinja environment that pages and reports share."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from rdif.errors import list_some
from rdif.results import size_of
from rdif.warning import EXPLANATIONS, UNDERMINING, is_trusted
from service.web import links, wording
from service.web.cells import counted, stands_out

_environment = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_environment.filters |= {
    each.__name__: each
    for each in (
        wording.number,
        wording.count,
        wording.p_value,
        wording.gap,
        wording.direction,
        wording.name_test,
        wording.name_pair,
        wording.name_side,
        wording.design,
        wording.moment,
        wording.sentence,
        wording.complaint,
        links.survey_address,
        counted,
        list_some,
        size_of,
    )
}
_environment.tests["standing_out"] = stands_out
_environment.tests["trusted"] = is_trusted
_environment.globals |= {
    "address": links.address,
    "Links": links.Links,
    "METHODS": wording.METHODS,
    "TESTS": wording.TESTS,
    "WARNINGS": wording.WARNINGS,
    "EXPLANATIONS": EXPLANATIONS,
    "UNDERMINING": UNDERMINING,
}


def compile_all() -> None:
    for template in _environment.list_templates():
        _environment.get_template(template)


def render(template: str, /, **context: Any) -> str:
    return _environment.get_template(template).render(context)
