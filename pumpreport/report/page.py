"""Fills the templates. A laboratory's own run in jinja2's sandbox and see only plain data."""

import marshal
import sys
import traceback
from collections.abc import Callable, MutableMapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from pumpreport.analyses.registry import ANALYSES
from pumpreport.base.cache import kept
from pumpreport.base.finding import Finding
from pumpreport.base.findings import quoted
from pumpreport.base.language import amount, display_unit, fixed, span, tr
from pumpreport.base.phrase import SettingName
from pumpreport.base.quantities import label
from pumpreport.base.resources import RESOURCES
from pumpreport.inbox.job import Input
from pumpreport.parts.issue import Issue
from pumpreport.report import omitted_tables, tables, words
from pumpreport.report.certificate import room_on
from pumpreport.report.charts import curves, log, npsh, running
from pumpreport.report.charts.spec import Chart
from pumpreport.report.dossier import part_rows
from pumpreport.report.equations import FITTED, equation
from pumpreport.report.headlines import answers, headlines
from pumpreport.report.messages import all_in_words
from pumpreport.report.reference_tables import reference_tables
from pumpreport.report.sections import sections
from pumpreport.report.setting_titles import change_in_words
from pumpreport.report.signals import signal_tables
from pumpreport.report.units import as_printed
from pumpreport.report.unused_lines import unused_lines
from pumpreport.result import Result

TEMPLATES = RESOURCES / "templates"
_WITH_MESSAGES = ("findings", "assumptions", "acceptance")
# What a template can ask for by name.
CHARTS = {
    "head": curves.head_chart,
    "power": curves.power_chart,
    "log": log.log_chart,
    "npsh": npsh.npsh_chart,
    "running": running.running_chart,
} | {name: chart for section in sections().values() for name, chart in section.CHARTS.items()}


class RenderFault(Exception):
    """The report cannot be made from the laboratory's logo or templates."""

    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.finding = Finding(severity="error", code="report-failed", message=message, file=file, line=line)


def _file_name(template: Input) -> str:
    return template.name.rsplit("/", 1)[-1]


class _CompiledOnce(jinja2.FileSystemLoader):
    """Keeps the code of our templates, since compiling them takes as long as the page layout."""

    def load(
        self, environment: jinja2.Environment, name: str, globals: MutableMapping[str, Any] | None = None
    ) -> jinja2.Template:
        source, file, _ = self.get_source(environment, name)
        settings = Path(__file__).read_text("utf-8")  # those of `environment` shape the code too
        code = kept(
            f"template {sys.version} {jinja2.__version__} {settings} {file} {source}",
            lambda: marshal.dumps(environment.compile(source, name, file)),
        )
        return environment.template_class.from_code(environment, marshal.loads(code), globals or {})


@lru_cache(maxsize=4)
def environment(own: tuple[Input, ...] = ()) -> jinja2.Environment:
    """A template of the laboratory's hides ours of the same name, which stays within reach as `pumpreport/NAME`."""
    sources = {_file_name(file): (file.content.decode("utf-8-sig", "replace"), file.name, lambda: True) for file in own}
    ours = _CompiledOnce(TEMPLATES)
    loader = jinja2.ChoiceLoader([jinja2.FunctionLoader(sources.get), jinja2.PrefixLoader({"pumpreport": ours}), ours])
    made = SandboxedEnvironment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    made.globals.update(
        _=tr,
        label=label,
        term=words.term,
        grid=tables.grid,
        column=tables.Column,
        equation=equation,
        fitted=FITTED,
        change_in_words=change_in_words,
        index_symbols=words.INDEX_SYMBOLS,
    )
    filters: dict[str, Callable[..., str | None]] = {
        "amount": _unless_none(amount),
        "span": _unless_none(span),
        "fixed": _unless_none(fixed),
        "scientific": _unless_none(_scientific),
        "signed": words.signed,
        "printed": as_printed,
        "outcome": words.outcome_in_words,
        "yes_or_no": words.yes_or_no,
        "symbol": lambda unit: display_unit(unit).symbol,
    }
    made.filters.update({name: _for_each_report(formatter) for name, formatter in filters.items()})
    return made


def _for_each_report(formatter: Callable[..., str | None]) -> Callable[..., str | None]:
    """Else jinja2 works out `"m3h" | symbol` as it compiles, and every report gets the units of the first."""
    return jinja2.pass_context(lambda _context, *values, **named: formatter(*values, **named))


def _unless_none(formatter: Callable[..., str]) -> Callable[..., str | None]:
    return lambda value, *more: None if value is None else formatter(value, *more)


def _scientific(value: float, unit: str = "") -> str:
    mantissa, exponent = f"{value:.3e}".split("e")
    return Markup("{} × 10<sup>{}</sup> {}").format(fixed(float(mantissa), 3), fixed(int(exponent), 0), unit)


def _checks(result: Result) -> list[list[dict[str, Any]]]:
    return [
        [
            {**check.model_dump(), **words.check_figures(check), "quantity": name, "outcome": words.outcome(check)}
            for name, check in words.checks_as_stated(point)
        ]
        for point in words.judged_points(result.acceptance)
    ]


def fill(
    result: Result,
    issue: Issue,
    own: tuple[Input, ...],
    has_logo: bool,
    embedded: list[str],
    template: str = "report.html",
) -> tuple[str, dict[str, Chart]]:
    """The HTML, and the charts that it refers to as `chart:NAME`."""
    charts: dict[str, Chart] = {}
    room = room_on(result, issue) if template == "certificate.html" else None

    def chart(name: str) -> str | None:
        if (
            made := curves.certificate_chart(result, room.chart)
            if room and name == "certificate"
            else CHARTS[name](result)
        ):
            charts[name] = made
        return f"chart:{name}" if made else None

    readings = omitted_tables.readings_to_print(result)
    analyses = [name for name in ANALYSES if getattr(result, name)]
    dumped = result.model_dump()
    context = {
        "result": dumped | {part: all_in_words(dumped[part]) for part in (*_WITH_MESSAGES, *analyses)},
        "issue": issue.model_dump()
        | {"issued_at": issue.issued_at.strftime("%Y-%m-%dT%H:%M:%SZ"), "day": issue.day.isoformat()},
        "logo": "logo:" if has_logo else None,
        "embedded": embedded,
        "chart": chart,
        "checks": _checks(result),
        "headlines": headlines(result),
        # Without a verdict the headlines stand right above the first section, which need not repeat them.
        "answers": answers(result) | ({} if result.acceptance else dict.fromkeys(analyses[:1], ())),
        "analyses": analyses,
        "conclusions": [line for lines in answers(result).values() for line in lines],
        "part_rows": list(part_rows(result)),
        "is_certificate": room is not None,
        "has_room_for_points": room is not None and room.has_points,
        "plain_columns": [omitted_tables.speaks_for_itself(column) for column in result.columns],
        "reference_tables": reference_tables(result.reference) if result.reference else None,
        "run_names": [words.run_name(run, result) for run in result.runs],
        "column_readings": [words.reading_of(column) for column in result.columns],
        "unused_lines": unused_lines(result.lines),
        "signal_tables": [signal_tables(signals) for signals in result.signals],
        "raw": tables.raw_grids(readings, tr("Line")) if readings else [],
        "is_long": omitted_tables.is_long(result),
    }
    try:
        return environment(own).get_template(template).render(context), charts
    except Exception as error:
        if not own:
            raise
        raise _fault_in(own, error) from None


def _fault_in(own: tuple[Input, ...], error: Exception) -> RenderFault:
    names = {file.name for file in own}
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in names]
    message = tr(
        "The template cannot be used ({reason}). Correct it, or remove {setting}.",
        setting=SettingName("[report] templates"),
        reason=quoted(f"{type(error).__name__}: {error}", 200),
    )
    return RenderFault(message, frames[-1].filename, frames[-1].lineno) if frames else RenderFault(message, own[0].name)
