"""The command `init`, which copies the examples or drafts a sheet."""

from pathlib import Path
from typing import Annotated

import typer

from pumpreport.base.resources import examples
from pumpreport.cli import terminal


def init(
    folder: Annotated[Path, typer.Argument(file_okay=False, metavar="DIR", help="The folder to fill.")],
    source: Annotated[
        Path | None,
        typer.Option(
            "--from", exists=True, dir_okay=False, help="Copy this data file, and draft test settings for it."
        ),
    ] = None,
) -> None:
    """Copy the examples, or draft commented test settings for your own file. Nothing is overwritten."""
    files = _with_draft(source) if source else examples()
    clashes = [
        name for name, content in files.items() if (folder / name).exists() and (folder / name).read_bytes() != content
    ]
    if clashes:
        terminal.stop(
            f"{terminal.short(folder)} already has other files named {', '.join(clashes)}. Choose another folder.",
            terminal.USAGE,
        )
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        if not (folder / name).exists():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content)
    where = f'"{terminal.short(folder)}"' if " " in str(folder) else terminal.short(folder)
    if source:
        terminal.say(f"Fill in {terminal.short(folder / list(files)[-1])}, then try: pumpreport check {where}")
    else:
        terminal.say(f"Copied the examples. Next: pumpreport run {where} --out out")


def _with_draft(source: Path) -> dict[str, bytes]:
    from pumpreport.cli.sheet_draft import draft_sheet
    from pumpreport.inbox.discovery import Location, load
    from pumpreport.sheet.layers import DEFAULTS_NAME

    job = load(Location(source, source, ()))
    data = job.one("data")
    if data is None:
        terminal.print_findings(job.faults, terminal.err)
        raise typer.Exit(terminal.REJECTED)
    if source.suffix.lower() == ".toml":
        terminal.stop("--from takes the bench's data file, not a settings file.", terminal.USAGE)
    sheet = f"{source.stem}.toml".replace(DEFAULTS_NAME, "bench-test.toml")
    return {source.name: data.content, sheet: draft_sheet(source.name, data.content, sheet).encode()}
