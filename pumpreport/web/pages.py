"""Fills the page's templates. Users' text is escaped throughout."""

import json
from functools import cache
from pathlib import PurePosixPath
from typing import Any

import jinja2

from pumpreport.base.language import amount, fixed, spoken_language, tr
from pumpreport.base.quantities import label
from pumpreport.report import setting_titles
from pumpreport.report.messages import in_words
from pumpreport.report.page import TEMPLATES
from pumpreport.report.words import term
from pumpreport.sheet.schema import sheet_node, title_of
from pumpreport.web.edits import within_a_model
from pumpreport.web.hold_reasons import why_in_words
from pumpreport.web.kinds import KINDS
from pumpreport.web.unit_choices import picker_for

FOLDER = TEMPLATES / "web"


@cache
def _environment() -> jinja2.Environment:
    made = jinja2.Environment(
        loader=jinja2.FileSystemLoader(FOLDER),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    made.globals.update(
        language=spoken_language, kinds=KINDS, _=tr, label=label, term=term, key_label=lambda name: tr(title_of(name))
    )
    made.filters.update(
        fixed=fixed,
        amount=amount,
        json=lambda value: json.dumps(value, ensure_ascii=False),
        cell_in=lambda finding, reading: reading.cell_of(finding) if reading else None,
        in_language=why_in_words,
        open_setting=setting_titles.open_setting,
        title_at=setting_titles.title_at,
        mend_in_words=setting_titles.mend_in_words,
        in_words=in_words,
        path_in_words=setting_titles.heading_in_words,
        picker=lambda key: picker_for(node.example if (node := sheet_node().at(key)) else "", "", ""),
        within_a_model=within_a_model,
        stem=lambda path: PurePosixPath(path).stem,
    )
    return made


def fill(template: str, **context: Any) -> str:
    """Fills a template in the current language."""
    return _environment().get_template(template).render(context)
