"""index.html: every test of an archive on one self-contained page."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import jinja2

from pumpreport.base.language import speaking, tr
from pumpreport.base.resources import RESOURCES

_TEMPLATES = RESOURCES / "templates"


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment.get_template("overview.html")


def _packed(rows: Sequence[Mapping[str, Any]]) -> list[list[Any]]:
    """The keys once, and then each row's values: in a large archive the keys would be half of the page."""
    return [list(rows[0]) if rows else [], *(list(row.values()) for row in rows)]


def overview_page(data: Mapping[str, Any], language: str, head: str) -> bytes:
    """The overview as HTML. `data` is what the page's script shows."""
    script = (_TEMPLATES / "overview.js").read_text("utf-8")

    with speaking(language):
        page = _template().render(
            _=tr,
            data=data,
            packed={**data, "tests": _packed(data["tests"])},
            head=head,
            language=language,
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
    return page.encode() + b"\n"
