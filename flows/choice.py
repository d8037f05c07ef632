"""Which Prefect server a command uses: the one in the user's settings, or a private one. It imports no Prefect."""

import http.client
import re
import ssl
import urllib.error
import urllib.request
from collections.abc import Mapping
from dataclasses import dataclass, field
from http import HTTPStatus

from pumpreport.flows.settings import Setting, read_settings

_PATIENCE = 5  # seconds: a server that is switched off delays each run by this much


@dataclass(frozen=True)
class Choice:
    """The configured server's address, or None for a private one; and a sentence that tells the user so."""

    configured: Setting | None
    sentence: str
    settings: Mapping[str, Setting] = field(repr=False)


def choose_server(private: bool = False) -> Choice:
    """A profile holds for the whole machine and is often stale, so only its server may be passed over."""
    settings = read_settings()
    url = settings.get("PREFECT_API_URL")
    ours = "Using a private Prefect server on this machine."
    if private or not url or not url.value:
        return Choice(None, ours, settings)
    named = f"Prefect server at {shown(url.value)}, named in {url.origin}"
    if url.in_profile and not _answers(url.value):
        return Choice(None, f"The {named}, does not answer. {ours}", settings)
    return Choice(url, f"Using the {named}.", settings)


def shown(url: str) -> str:
    """The address without a password in it."""
    return re.sub(r"(?<=//)[^/]*@", "", url)


def _answers(url: str) -> bool:
    """A server that wants a password, or has a certificate of its own, is there: Prefect's client knows both."""
    try:
        with urllib.request.urlopen(f"{shown(url).rstrip('/')}/health", timeout=_PATIENCE):
            return True
    except urllib.error.HTTPError as error:
        return error.code in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)
    except urllib.error.URLError as error:
        return isinstance(error.reason, ssl.SSLCertVerificationError)
    except (OSError, ValueError, http.client.HTTPException):
        return False
