"""The titles of the sheet's keys, choices and mends, as the page's form and the PDF name them."""

from itertools import groupby

from pumpreport.base.contract_units import CHOICES
from pumpreport.base.findings import quoted
from pumpreport.base.language import later, tr
from pumpreport.base.mend import Mend, Setting
from pumpreport.base.quantities import QUANTITIES, label
from pumpreport.report.words import term
from pumpreport.sheet.schema import Key, sheet_node, title_of

_LONGEST_VALUE = 300  # characters
# Where a key's own name means something else in another place, and so in the catalogue.
_TITLES: dict[Key, str] = {
    ("energy",): later("Energy rating"),
    ("energy", "china"): later("Kind, for China"),
    ("energy", "eu"): later("Kind, for the EU"),
    ("npsh",): later("NPSH drop tests"),
    ("npsh", "data"): later("File of the drop tests"),
    ("reference",): later("Reference curves"),
    ("reference", "data"): later("File of the curves"),
    ("reference", "head"): later("Band for head"),
    ("reference", "power"): later("Band for power"),
    ("reference", "efficiency"): later("Band for efficiency"),
    ("reference", "decides"): later("The band is part of the verdict"),
    ("orders",): later("File of the order list"),
    ("register", "numbers"): later("Report numbers"),
    ("register", "approval"): later("Reports need approval"),
    ("test", "judged"): later("Judge the guarantee"),
    ("test", "name_pattern"): later("Pattern of the file names"),
    ("pump", "speed"): later("Specified speed"),
    ("bench", "speed"): later("Test speed"),
    ("trim", "diameters"): later("Diameters to predict"),
    ("vortex", "speeds"): later("Speeds to predict"),
    ("station", "hours"): later("Hours in a year"),
    ("hydrostatic",): later("Hydrostatic test"),
    ("hydrostatic", "pressure"): later("Test pressure"),
    ("running",): later("Mechanical run"),
    ("running", "data"): later("File of the log"),
    ("running", "rise"): later("Highest rise over ambient"),
    ("running", "temperature"): later("Highest temperature"),
    ("running", "settling"): later("Change in the last ten minutes"),
    ("checks",): later("Further checks"),
    ("checks", "least"): later("Lower limit"),
    ("checks", "most"): later("Upper limit"),
    ("report", "form"): later("Form of the report"),
    ("meter", "design"): later("Make of the element"),
    ("meter", "volume"): later("Timed volume"),
    ("guarantee", "points"): later("Further guarantee points"),
    ("guarantee", "limits", "points"): later("Number of points"),
}
# By the last part of the key. None stands for the words of the report.
_CHOICES: dict[str, dict[str, str] | None] = {
    "reference": None,
    "law": None,
    "method": None,
    "language": {"en": later("Report in English"), "zh": later("Report in Chinese")},
    "kind": {
        "orifice": later("Orifice"), "nozzle": later("Nozzle"), "venturi": later("Venturi tube"),
        "v-notch": later("V-notch"), "weir": later("Rectangular weir"), "tank": later("Timed tank"),
        "pulses": later("Pulse meter"), "table": later("Table of points"), "log": later("Continuous log"),
    },
    "form": {"full": later("Full report"), "certificate": later("One-page certificate")},
    "taps": {"corner": later("Corner taps"), "flange": later("Flange taps"), "D-D/2": later("D and D/2 taps")},
    "design": {
        "isa-1932": later("ISA 1932 nozzle"), "long-radius": later("Long-radius nozzle"),
        "as-cast": later("Venturi tube, as cast"), "machined": later("Venturi tube, machined"),
        "rough-welded": later("Venturi tube, rough-welded"),
    },
    "delimiter": {
        ",": later("comma"), ";": later("semicolon"), "\t": later("tab"), "|": later("vertical bar"),
        " ": later("space"),
    },
    "decimal": {".": later("full stop"), ",": later("comma")},
    "application": {
        "general": later("General industry"), "drainage": later("Drainage"), "irrigation": later("Irrigation"),
        "municipal": later("Municipal water"), "building": later("Building services"),
        "power": later("Power plant"), "oil": later("Oil and gas"), "chemical": later("Chemical industry"),
        "cooling-tower": later("Cooling tower"), "paper": later("Pulp and paper"), "slurry": later("Slurry"),
    },
    "decision": {"simple": later("Simple acceptance"), "guarded": later("With a guard band")},
    "cross": {"either": later("Either bar"), "both": later("Both bars")},
    "vibration_class": {"horizontal": later("Horizontal pump"), "vertical": later("Vertically suspended pump")},
    "applies_to": {
        "tested": later("The tested pump"), "prototype": later("The prototype"), "service": later("The service liquid"),
    },
    "departures": {"list": later("Only list them"), "inconclusive": later("Make the verdict inconclusive")},
    "units": {"metric": later("Metric units"), "us": later("US units")},
    "regime": {"rough": later("Rough walls"), "smooth": later("Smooth walls"), "mixed": later("Between the two")},
    "measured_head": {"pump": later("Of the pump"), "installation": later("Of the whole installation")},
    "china": {
        "single-suction": later("Single-stage, single suction"),
        "double-suction": later("Single-stage, double suction"),
        "inline": later("Inline"), "multistage": later("Multistage"),
        "light-vertical": later("Light vertical multistage"), "light-horizontal": later("Light horizontal multistage"),
        "petrochemical": later("Petrochemical"),
    },
    "eu": {
        "ESOB": later("ESOB: end suction, own bearings"), "ESCC": later("ESCC: close-coupled"),
        "ESCCi": later("ESCCi: close-coupled, inline"), "MS-V": later("MS-V: vertical multistage"),
        "MSS": later("MSS: borehole"),
    },
    "inlet": {"end": later("End suction"), "side": later("Side suction")},
}  # fmt: skip
_YES_AND_NO = {"true": later("yes"), "false": later("no")}


def title_at(key: Key) -> str:
    """A key's label."""
    name = key[-1]
    if isinstance(name, int):
        return str(name + 1)
    if key[-2:-1] == ("columns",) and name in QUANTITIES:
        return label(name)
    key = tuple(part for part in key if isinstance(part, str))
    return tr(_TITLES.get(key) or title_of(name))


def path_in_words(key: tuple[str, ...]) -> str:
    """The titles that lead to a key, such as `Bench: Speed`."""
    return tr(": ").join(title_at(key[: place + 1]) for place in range(len(key)))


def heading_in_words(key: tuple[str, ...]) -> str:
    """The titles that lead to a key that a user wrote. A part that the sheet does not know stays as it is."""
    paths = [key[: place + 1] for place in range(len(key))]
    return tr(": ").join(title_at(path) if sheet_node().at(path) else path[-1] for path in paths)


def change_in_words(name: str) -> str:
    """The titles of a revision's changed setting, which is named like `guarantee.points.1.flow`."""
    key = tuple(int(part) - 1 if part.isdecimal() else part for part in name.split("."))
    paths = [key[: place + 1] for place in range(len(key))]
    return tr(": ").join(
        title_at(path) if sheet_node().at(path) or isinstance(path[-1], int) else str(path[-1]) for path in paths
    )


def choice_at(key: Key, choice: str) -> str | None:
    """One of a key's choices in words. None for any other value."""
    node, name = sheet_node().at(key), str(key[-1])
    if node is None or not node.choices:
        return None
    if node.kind == "boolean":
        return tr(_YES_AND_NO[choice]) if choice in _YES_AND_NO else None
    if choice not in map(str, node.choices):
        return None
    if name.endswith("_unit"):
        return CHOICES[name.removesuffix("_unit")].units[choice].symbol
    if node.kind == "integer" or name == "paper":
        return choice.capitalize()
    words = _CHOICES.get(name, {})
    return term(choice) if words is None else tr(words[choice]) if choice in words else None


def help_at(key: Key) -> str:
    """A key's description, with each choice that it quotes as the list words it."""
    node = sheet_node().at(key)
    if node is None or not node.description:
        return ""
    return tr(node.description, **{one: choice_at(key, one) for one in node.choices if isinstance(one, str)})


def _setting_in_words(setting: Setting) -> str:
    name, value, is_column = setting.key[-1], setting.value, setting.key[-3:-2] == ("columns",)
    if is_column and name == "ignore" and value:
        return tr("not used")
    if is_column and name == "name":
        return tr("column “{name}”", name=quoted(value or "…", _LONGEST_VALUE))
    text = "; ".join(value) if isinstance(value, tuple) else str(value).lower() if isinstance(value, bool) else value
    shown = "…" if text is None else choice_at(setting.key, str(text)) or quoted(text, _LONGEST_VALUE)
    return f"{title_at(setting.key)} {shown}"


def mend_in_words(mend: Mend) -> str:
    """A mend as the form would show it, such as `Flow: column “FT01”, Unit m3/h`."""
    if mend.settings[0].renamed_from:
        return str(mend)
    tables = groupby(mend.settings, lambda setting: setting.key[:-1])
    return "; ".join(
        (title_at(key) + tr(": ") if key else "") + ", ".join(map(_setting_in_words, own)) for key, own in tables
    )


def open_setting(key: tuple[str, ...]) -> str:
    """What to type where a mend leaves a value to the user."""
    node, quantity = sheet_node().at(key), QUANTITIES.get(key[-2]) if len(key) > 1 else None
    unit = quantity.example_unit if quantity else ""
    examples = {"unit": unit, "signal": "4 mA; 20 mA", "range": f"0 {unit}; 100 {unit}"} if quantity else {}
    example = examples.get(key[-1], node.example if node else "")
    name = tr("Column header") if quantity and key[-1] == "name" else title_at(key)
    name = f"{title_at(key[:-1])}, {name}" if quantity else name
    return f"{name}: {tr('such as {example}', example=example)}" if example else name
