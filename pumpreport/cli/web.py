"""The command `web`, which opens the local page."""

import threading
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from pumpreport.cli import terminal
from pumpreport.cli.run import Out, Private, Sign


def web(
    inbox: Annotated[
        Path, typer.Argument(file_okay=False, help="The folder with the tests' files. It is made if need be.")
    ],
    out: Out,
    port: Annotated[int, typer.Option(min=0, max=65535, help="By default a free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    sign: Sign = None,
    private: Private = False,
) -> None:
    """Go from a file to a report in the browser, until Ctrl-C."""
    from pumpreport.flows.server_choice import choose_server
    from pumpreport.report.signing import signer_from
    from pumpreport.web.app import serve
    from pumpreport.web.folders import Folders
    from pumpreport.web.site import Site

    if sign:
        signer_from(sign)
    inbox.mkdir(parents=True, exist_ok=True)
    choice = choose_server(private, [inbox])
    terminal.say(choice.sentence)

    def on_ready(address: str) -> None:
        terminal.say("Open this address. There are no accounts: whoever has it acts as you. Stop with Ctrl-C.")
        print(address, flush=True)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    folders = Folders(inbox.resolve(), out.resolve())
    serve(Site(folders, sign.absolute() if sign else None, choice.as_environment()), port, on_ready)
    terminal.say("Stopped.")
