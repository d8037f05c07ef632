"""Finds TOML in what the page and the PDF would say."""

import re
from functools import cache

from pumpreport.base.phrase import parameters
from pumpreport.report.messages import in_words
from pumpreport.sheet.schema import sheet_node


def key_names(node):
    """The name of each key and table of the sheet, at any depth."""
    for name, inner in (node.entry or node.member or node).keys.items():
        yield name
        yield from key_names(inner)


@cache
def _patterns():
    tables, keys = "|".join(sheet_node().keys), "|".join(set(key_names(sheet_node())))
    syntax = rf'\[({tables})(\.[^\]]+)?\]|\b({keys}) = |\w = ["\[{{]'
    names = rf"\[\"|`(?!pumpreport )\w|\b({tables})\.({keys})\b|\b(?=[a-z]+_)({keys})\b"
    return re.compile(syntax, re.ASCII), re.compile(f"{syntax}|{names}", re.ASCII)


def toml_in(template):
    """The tables in brackets, assignments and names of keys in a text of the catalogue."""
    return [found[0] for found in _patterns()[1].finditer(re.sub(r"\{\w+\}", "…", template))]


def toml_left_in(message):
    """The TOML syntax in a message as the page words it, as an f-string around a setting would leave it."""
    # A line that cannot be read is quoted as the user wrote it.
    quotes_a_line = any(
        "Cannot read" in getattr(getattr(one, "form", ""), "template", "") for one in parameters(message)
    )
    return [] if quotes_a_line else [found[0] for found in _patterns()[0].finditer(in_words(message))]
