"""Words the reason for which a test is held, which the archive stores in English."""

from pumpreport.base.language import later, tr
from pumpreport.register.decisions import Why

# The reasons that the terminal words with TOML.
_FOR_THE_PAGE = {
    Why.UNLISTED_MODEL: later("its model is not among the bench's models, so it would get no guarantee"),
    Why.UNREGISTERED: later(
        "this archive keeps a register, and the test's settings name none; run the inbox's own folder"
    ),
    Why.AMENDED: later("a report is revised only for a stated reason"),
}


def why_in_words(stored: str) -> str:
    """The stored `reason: detail` in the page's language. A text that is not in the catalogue stays as it is."""
    return ": ".join(tr(_FOR_THE_PAGE.get(part, part)) for part in stored.split(": ", 1))
