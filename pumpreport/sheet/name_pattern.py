"""The pattern by which a data file's name states its pump and its test."""

import re
from itertools import pairwise

from pumpreport.base.language import tr

FIELDS = ("{model}", "{serial}", "{date}", "{id}")
SKIP = "*"
_LONGEST = 255  # characters, as for a file's name


def pieces_of(pattern: str) -> list[str]:
    """The pattern's fields, its stars, and the plain text between them."""
    return [piece for piece in re.split(r"(\{[^{}]*\}|\*)", pattern) if piece]


def checked_pattern(pattern: str) -> str:
    """The pattern itself. Raises ValueError for one by which no name could be read."""
    pieces = pieces_of(pattern)
    fields = [piece for piece in pieces if "{" in piece or "}" in piece]
    if not fields or len(set(fields) & set(FIELDS)) < len(fields) or len(pattern) > _LONGEST:
        message = tr(
            'Write it like "{example}", with one or more of {fields}, each at most once.',
            example="{model}_{serial}",
            fields=", ".join(FIELDS),
        )
        raise ValueError(message)
    for pair in pairwise(pieces):
        # A date shows by its form where it ends.
        if set(pair) <= {*FIELDS, SKIP} - {"{date}"}:
            raise ValueError(tr("Put the text that parts them between {one} and {other}.", one=pair[0], other=pair[1]))
    return pattern
