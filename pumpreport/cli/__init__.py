"""The command line. Each command imports what it needs when it runs, because the libraries are slow to load."""

import signal
import sys

import typer

from pumpreport.base.errors import Obstacle, in_words
from pumpreport.base.startup import trim_startup
from pumpreport.cli import archive, check_and_preview, decisions, init, listing, model, resume, run, serve, status, web
from pumpreport.cli.terminal import say
from pumpreport.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    web.web,
    init.init,
    check_and_preview.check,
    check_and_preview.preview,
    run.run,
    serve.serve,
    serve.notify,
    status.status,
    decisions.decide,
    decisions.approve,
    decisions.withdraw,
    decisions.repair,
    resume.resume,
    archive.verify,
    archive.replay,
    listing.export,
    model.model,
):
    app.command()(command)
app.command("list")(listing.list_records)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"pumpreport {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: bool = typer.Option(False, "--version", callback=_show_version, is_eager=True, help="Show the version."),
) -> None:
    """Turns pump test-bench files into judged, archived PDF reports. Start with: pumpreport init demo"""


def main() -> None:
    """Runs a command, and turns what is in its way into a message."""
    trim_startup()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a service manager's stop is as tidy as Ctrl-C
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app()
    except (Obstacle, OSError) as error:
        say(in_words(error))
        sys.exit(1)
    except Exception as error:
        from pumpreport.base.findings import own_failure

        say(own_failure(error))
        sys.exit(1)
