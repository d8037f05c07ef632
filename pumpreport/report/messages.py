"""Words a message for the page and the PDF, which name a setting by its title where the terminal writes TOML."""

import re
from typing import Any

from pumpreport.base.language import reworded, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import Choice, Heading, Phrase, SettingName, TwoWordings
from pumpreport.report.setting_titles import choice_at, heading_in_words, mend_in_words, path_in_words
from pumpreport.sheet.schema import Key

_QUOTES = str.maketrans("‹›", "“”")


def in_words(message: object, field: Key = ()) -> str:
    """The message as plain text in the current language. Beside a `field`, a heading that names it is left out.

    Only parameters are reworded, so a user's text, or a message that was read from JSON, stays as it is.
    """
    label = tuple(part for part in field if isinstance(part, str))

    def for_the_form(value: object) -> object:
        match value:
            case SettingName():
                return f"‹{path_in_words(value.key)}›"
            case Mend():
                return f"‹{mend_in_words(value)}›"
            case Choice():
                return choice_at(tuple(value.key.split(".")), value.value) or value.value
            case Heading():
                return "" if value.key == label else heading_in_words(value.key) + tr(": ")
            case TwoWordings():
                return in_words(value.form)
        return value

    return str(reworded(message, for_the_form))


def for_the_customer(message: object) -> str:
    """The message for a report. A further sentence that says which setting to change is for the laboratory alone."""
    first, *rest = re.split(r"(?<=\. )(?![^‹]*›)|(?<=。)(?![^‹]*›)", in_words(message))
    return "".join([first, *(sentence for sentence in rest if "‹" not in sentence)]).strip().translate(_QUOTES)


def all_in_words(data: Any) -> Any:
    """A dumped part of a result, with each of its messages as a customer reads it."""
    if isinstance(data, dict):
        return {key: all_in_words(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return type(data)(map(all_in_words, data))
    return for_the_customer(data) if isinstance(data, Phrase) else data
