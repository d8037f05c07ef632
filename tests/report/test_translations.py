import string
import warnings

from babel.messages import extract, pofile
from tools import ROOT


def test_every_text_is_translated_with_the_same_placeholders():
    methods = [("pumpreport/**.py", "python"), ("templates/**.html", "jinja2")]
    methods.append(("schemas/sheet.schema.json", "pumpreport.sheet.schema:extract"))
    with warnings.catch_warnings(action="ignore"):  # of f-strings among the values
        found = extract.extract_from_dir(
            ROOT, methods, {"templates/**.html": {"silent": "false"}}, {"tr": None, "later": None, "_": None}
        )
        texts = {entry[2] for entry in found}
    with (ROOT / "pumpreport/base/locale/zh.po").open("rb") as source:
        catalogue = {message.id: message.string for message in pofile.read_po(source) if message.id}

    def fields(text):
        return {field for _, field, _, _ in string.Formatter().parse(text) if field}

    assert set(catalogue) == texts
    assert [text for text, chinese in catalogue.items() if not chinese or fields(text) != fields(chinese)] == []
