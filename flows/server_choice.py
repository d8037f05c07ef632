"""Which Prefect server a command uses: the one in the user's settings, or a private one. It imports no Prefect."""

import http.client
import os
import re
import ssl
import urllib.error
import urllib.request
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path

from pumpreport.flows.settings import NO_SETTINGS, Setting, read_settings

_PATIENCE = 5  # seconds: a server that is switched off delays each run by this much


@dataclass(frozen=True)
class Choice:
    """The configured server's address, or None for a private one; and a sentence that tells the user so."""

    configured: Setting | None
    sentence: str
    settings: Mapping[str, Setting] = field(repr=False)
    folder: Path  # whose settings files count

    def as_environment(self) -> dict[str, str]:
        """The variables that give another process the configured server, wherever it starts."""
        return {name: setting.value for name, setting in self.settings.items()} if self.configured else {}


def choose_server(private: bool = False, inputs: Iterable[Path] = ()) -> Choice:
    """Chooses by Prefect's settings, but never by a file in the inbox of one of the `inputs`."""
    in_inbox = any(map(_works_in_inbox_of, inputs))
    folder = NO_SETTINGS if in_inbox else Path()
    settings = read_settings(folder)
    configured, sentence = _server_in(settings, private)
    if in_inbox and (unread := [name for name in (".env", "prefect.toml") if os.path.lexists(name)]):
        sentence += f" Settings for Prefect in {' and '.join(unread)} are not read, since this folder holds the tests."
    return Choice(configured, sentence, settings, folder)


def _works_in_inbox_of(path: Path) -> bool:
    """Whether the working folder lies in the inbox. A file's inbox reaches up to it, as its bench.toml files do."""
    here = Path.cwd().resolve()
    if path.is_dir():
        return here.is_relative_to(path.resolve())
    folder = path.parent.resolve()
    return here.is_relative_to(folder) or folder.is_relative_to(here)


def _server_in(settings: Mapping[str, Setting], private: bool) -> tuple[Setting | None, str]:
    """The named server and the sentence on it. Only a profile's may be passed over, since a profile is often stale."""
    url = settings.get("PREFECT_API_URL")
    ours = "Using a private Prefect server on this machine."
    if private or not url or not url.value:
        return None, ours
    named = f"Prefect server at {shown(url.value)}, named in {url.origin}"
    if url.in_profile and not _answers(url.value):
        return None, f"The {named}, does not answer. {ours}"
    return url, f"Using the {named}."


def shown(url: str) -> str:
    """The address without a password in it."""
    return re.sub(r"(?<=//)[^/]*@", "", url)


def _answers(url: str) -> bool:
    """Whether a server is there, even one that wants a password or has a certificate of its own."""
    try:
        with urllib.request.urlopen(f"{shown(url).rstrip('/')}/health", timeout=_PATIENCE):
            return True
    except urllib.error.HTTPError as error:
        return error.code in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)
    except urllib.error.URLError as error:
        return isinstance(error.reason, ssl.SSLCertVerificationError)
    except (OSError, ValueError, http.client.HTTPException):
        return False
