"""What the tests of `serve` share."""

import time
import urllib.error
from contextlib import contextmanager, suppress

import psutil
from tools import ask, started

NEVER_SOON = ["--cron", "0 0 29 2 *"]


def post_to(url, body=None):
    """The server answers 503 while its SQLite is locked, and Prefect's own client then asks again too."""
    for _ in range(10):
        try:
            return ask(url, body)
        except urllib.error.HTTPError as error:
            if error.code != 503:
                raise
        time.sleep(0.5)
    return ask(url, body)


@contextmanager
def serving(*arguments, **options):
    """Ends with a kill of `serve` alone."""
    with started("serve", *arguments, **options) as serve:
        try:
            said = ""
            while "Watching" not in said:
                line = serve.stderr.readline()
                assert line, said
                said += line
            yield serve, said
        finally:
            with suppress(psutil.NoSuchProcess):
                serve.kill()
