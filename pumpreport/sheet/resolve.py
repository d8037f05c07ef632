"""Validates the layers as one sheet, and names every fault by file and line."""

import difflib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import later, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import Phrase, SettingName, headed, worded_twice
from pumpreport.base.quantities import QUANTITIES, label
from pumpreport.sheet.fields import read_as
from pumpreport.sheet.layers import Key, Layer, merged, same_name, setting
from pumpreport.sheet.listed_checks import ListedCheck, listed_checks
from pumpreport.sheet.model import Sheet

KEY_MISSING = later("This key is required. Add it.")
# These are needed before the pump's model is known, so an entry of [models] cannot set them.
_BEFORE_THE_MODEL = (
    ("data",), ("file",), ("columns",), ("report",), ("models",), ("register",), ("orders",), ("order_list",),
    ("test", "split_by"), ("test", "name_pattern"), ("npsh", "data"), ("running", "data"),
)  # fmt: skip
# By difflib's ratio: one slip in a key of four letters, and about one letter of a long key.
_A_SLIP = 0.75
_AS_NEAR = 0.07
_AT_ONE_DUTY, _SAME_DUTY = ("efficiency", "overall_efficiency", "power", "input_power", "npsh"), 0.01


@dataclass(frozen=True)
class Resolved:
    """The validated sheet, beside the merged tables that it was made from and the names of those at fault."""

    sheet: Sheet  # without the tables that are invalid
    tables: dict[str, Any]  # as written, after merging
    invalid: frozenset[str]


def is_unjudged(tables: dict[str, Any]) -> bool:
    """Whether a sheet that has not been validated yet asks for no verdict on a guarantee."""
    return isinstance(test := tables.get("test"), dict) and test.get("judged") is False


def with_file_facts(
    layers: Sequence[Layer], stated_in_file: dict[str, Any], findings: Findings, order: Layer | None = None
) -> list[Layer]:
    """The layers, weakest first: bench defaults, the model's entry, the order, the data file, the job's sheet."""
    facts = Layer(findings.file or "", "", stated_in_file)
    defaults = [layer for layer in layers if layer.is_defaults]
    own = [layer for layer in layers if not layer.is_defaults]
    stated = merged(layer.tables for layer in own)
    if "register" in stated:
        _report(own, ["register"], tr("This holds for the whole inbox. Move it to the inbox's bench.toml."), findings)
    for table, values in facts.tables.items():
        for key, value in values.items():
            other = setting(stated, table, key)
            if other is not None and key != "date" and not same_name(other, value):
                message = tr(
                    'The file gives {key} as "{value}" and the test settings as "{other}". '
                    "That of the settings is used.",
                    key=SettingName(key),
                    value=quoted(value),
                    other=quoted(other),
                )
                findings.warning("identity-mismatch", message)
    row = [order] if order else []
    model = merged(layer.tables for layer in (*defaults, *row, facts, *own)).get("pump")
    name = model.get("model") if isinstance(model, dict) else None
    needs_none = bool(order and setting(order.tables, "guarantee", "flow")) or is_unjudged(stated)
    entries = _model_entries(layers, name, findings, needs_none)
    if order:
        _check_the_order(order, facts, merged(layer.tables for layer in (*defaults, *entries)), stated, findings)
    return [*defaults, *entries, *row, facts, *own]


def _check_the_order(
    order: Layer, facts: Layer, below: dict[str, Any], own: dict[str, Any], findings: Findings
) -> None:
    """Warns where the row may be another pump's, or leaves a figure to a guarantee that is for another duty."""
    findings = findings.about(order.file)
    for key in (("pump", "model"), ("test", "order")):
        ordered, tested = setting(order.tables, *key), setting(facts.tables, *key)
        if ordered and tested and not same_name(ordered, tested):
            message = tr(
                'The order list gives {key} as "{other}" and the file as "{value}". Check the serial number.',
                key=SettingName(key[1]),
                other=quoted(ordered),
                value=quoted(tested),
            )
            findings.warning("identity-mismatch", message, order.line)
    flows = [setting(tables, "guarantee", "flow") for tables in (order.tables, below)]
    inherited = [
        key
        for key in _AT_ONE_DUTY
        if setting(below, "guarantee", key) and not any(setting(one, "guarantee", key) for one in (order.tables, own))
    ]
    with suppress(ValueError):  # the sheet's check names a flow that cannot be read
        if (
            inherited
            and flows[0]
            and flows[1]
            and abs(read_as("flow", flows[0]) / read_as("flow", flows[1]) - 1) > _SAME_DUTY
        ):
            message = tr(
                "The order is for another flow than the model's guarantee, whose figures still apply: {keys}. "
                "Give them in the order list.",
                keys=", ".join(map(label, inherited)),
            )
            findings.warning("ambiguous", message, order.line)


def _model_entries(layers: Sequence[Layer], model: object, findings: Findings, needs_none: bool) -> list[Layer]:
    entries, known = [], []
    for layer in layers:
        models = layer.tables.get("models", {})
        if not isinstance(models, dict) or not all(isinstance(entry, dict) for entry in models.values()):
            message = worded_twice(
                tr('Write each model as a table of its own, such as [models."IS 80-50-200".guarantee].'),
                tr("Give each model a heading of its own in the text."),
            )
            _report([layer], ["models"], message, findings)
            continue
        known += list(models)
        entries += [
            Layer(layer.file, layer.text, tables, ("models", name))
            for name, tables in models.items()
            if same_name(name, model)
        ]
    for entry in entries:
        checks = entry.tables.get("checks")
        attachments = [
            ("checks", place, "attachment") for place in range(len(checks) if isinstance(checks, list) else 0)
        ]
        for key in (*_BEFORE_THE_MODEL, *attachments):
            if entry.depth_of(key) == len(key):
                _report(
                    [entry],
                    key,
                    tr("This cannot be set for one model. Move it out of {setting}.", setting=SettingName("[models]")),
                    findings,
                )
    if known and not entries and not needs_none and not model:
        findings.warning("model-unknown", tr("The test names no model, so no model's guarantee applies."))
    elif known and not entries and not needs_none:
        message = tr(
            'The model "{model}" has no entry under {setting}, so none of their guarantees applies. Known: {known}.',
            setting=SettingName("[models]"),
            model=quoted(model),
            known=quoted(", ".join(known), 200),
        )
        findings.warning("model-unknown", message)
    return entries


def resolve(layers: Sequence[Layer], findings: Findings, model: type[Sheet] = Sheet) -> Resolved:
    """Validates the layers as one sheet. Reports each fault, and leaves its table out.

    `model` may know more tables than the common ones.
    """
    tables = merged(layer.tables for layer in layers)
    tables.pop("models", None)
    if "guarantee" in tables and is_unjudged(tables):
        findings.assume(tr("The test settings ask that the guarantee is not judged."))
    if _only_house_rules(layers, tables) or is_unjudged(tables):
        tables.pop("guarantee", None)
    checks = listed_checks(layers) if "checks" in tables else None
    tables |= {"checks": [one.keys for one in checks]} if checks else {}
    invalid = {"columns"} if _unknown_columns(layers, tables, findings) else set()
    try:
        return Resolved(model.model_validate(tables).on_its_day(), tables, frozenset(invalid))
    except ValidationError as error:
        for fault in error.errors():
            # Parts in angle brackets are the tags of unions, not keys.
            key = [part for part in fault["loc"] if not str(part).startswith("<")] or list(fault["loc"])
            known = _keys_at(model, key[:-1]) if fault["type"] == "extra_forbidden" else []
            at_fault, place = _place_of_a_check(checks, key) if checks and key[0] == "checks" else (layers, key)
            _report(at_fault, place, _explain(fault, key, known), findings, known)
            invalid.add(str(key[0]))
    rest = {name: table for name, table in tables.items() if name not in invalid}
    return Resolved(model.model_validate(rest).on_its_day(), tables, frozenset(invalid))


def _place_of_a_check(checks: Sequence[ListedCheck], key: Key) -> tuple[Sequence[Layer], Key]:
    """The layer that holds a merged check's fault, and the key by that layer's own count."""
    places = checks[int(key[1]) if len(key) > 1 else 0].places
    layer, place = max(reversed(places), key=lambda one: one[0].depth_of(["checks", one[1], *key[2:]]))
    return [layer], ["checks", place, *key[2:]]


def _only_house_rules(layers: Sequence[Layer], tables: dict[str, Any]) -> bool:
    """Whether [guarantee] holds only a bench.toml's standard, grade and such, and promises nothing for this pump."""
    guarantee = tables.get("guarantee")
    return (
        isinstance(guarantee, dict)
        and set(guarantee) <= {"standard", "grade", "cross", "departures", "limits"}
        and all(
            layer.line or (layer.is_defaults and not layer.prefix) for layer in layers if "guarantee" in layer.tables
        )
    )


def _unknown_columns(layers: Sequence[Layer], tables: dict[str, Any], findings: Findings) -> bool:
    maps: dict[tuple[str, ...], Any] = {("columns",): tables.get("columns")}
    maps |= {(name, "columns"): table.get("columns") for name, table in tables.items() if isinstance(table, dict)}
    maps.pop(("columns", "columns"), None)
    unknown = [
        (*place, name)
        for place, columns in maps.items()
        if isinstance(columns, dict)
        for name in columns
        if name not in QUANTITIES
    ]
    for key in unknown:
        _report(layers, key, _unknown_key(key[-1], list(QUANTITIES)), findings, list(QUANTITIES))
    return bool(unknown)


def _report(layers: Sequence[Layer], key: Key, problem: str, findings: Findings, known: Sequence[str] = ()) -> None:
    """Reports one fault of the sheet. `known` are the keys that an unknown one may be a slip for."""
    layer = max(reversed(layers), key=lambda layer: layer.depth_of(key))
    names = [part for part in key if isinstance(part, str)]
    message = headed(map(quoted, names), problem, f"{quoted('.'.join(names))}:")
    findings.about(layer.file).error("sheet-invalid", message, layer.line_of(key), mends=_renamings(layer, key, known))


def _renamings(layer: Layer, key: Key, known: Sequence[str]) -> list[Mend]:
    """Each key that is about as near as the nearest: "intlet_diameter" may be either bore."""
    if not all(isinstance(part, str) for part in key):
        return []
    path = tuple(map(str, key))
    free = [name for name in known if layer.depth_of([*path[:-1], name]) < len(path)]
    nearness = {name: difflib.SequenceMatcher(None, path[-1].lower()[:100], name).ratio() for name in free}
    least = max(_A_SLIP, max(nearness.values(), default=0) - _AS_NEAR)
    near = sorted((name for name in free if nearness[name] >= least), key=lambda name: -nearness[name])
    return [Mend.renaming((*layer.prefix, *path), name) for name in near]


def _explain(fault: ErrorDetails, key: Key, known: list[str]) -> str:
    kind, context, value = fault["type"], fault.get("ctx", {}), quoted(fault["input"])
    if kind == "value_error":
        said = next(iter(context["error"].args), None)
        return said if isinstance(said, Phrase) else str(context["error"])
    if kind == "extra_forbidden":
        return _unknown_key(str(key[-1]), known)
    if kind == "missing":
        return tr(KEY_MISSING)
    if kind == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", '"')
        return tr('"{value}" is not one of: {choices}.', value=value, choices=choices)
    if kind in ("model_type", "dict_type"):
        return worded_twice(
            tr("This must be one table: a [heading] in single brackets, or keys in curly brackets."),
            tr("This must be one group of settings. Correct it in the text."),
        )
    if kind.startswith(("int_", "float_")):
        return worded_twice(
            tr('"{value}" must be a plain number without quotes, and whole if it is a count.', value=value),
            tr("“{value}” must be a plain number, and whole if it is a count.", value=value),
        )
    for bound, sign in (("ge", "≥"), ("gt", ">"), ("le", "≤"), ("lt", "<")):
        if bound in context:
            return tr(
                "{value} is out of range. It must be {sign} {bound}.", value=value, sign=sign, bound=context[bound]
            )
    return tr(
        "{value} does not fit here ({reason}). See the list of settings in the manual.",
        value=value,
        reason=fault["msg"],
    )


def _unknown_key(name: str, known: list[str]) -> str:
    if nearest := difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.55):
        return tr('Unknown key. Did you mean "{nearest}"?', nearest=nearest[0])
    return tr("Unknown key. The keys here are: {known}.", known=", ".join(known))


def _keys_at(model: type[Sheet], key: Key) -> list[str]:
    table: type[BaseModel] = model
    for part in key:
        if isinstance(part, str) and part in fields_of(table):
            table = table_in(fields_of(table)[part].annotation) or table
    return list(fields_of(table))


def fields_of(table: type[BaseModel]) -> dict[str, FieldInfo]:
    """A table's fields, by the keys that a sheet writes."""
    return {field.alias or name: field for name, field in table.model_fields.items()}


def table_in(annotation: Any) -> type[BaseModel] | None:
    """The model inside an annotation such as `list[Pipe] | None`."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(table_in, get_args(annotation))), None)
