"""Issues reports by the `run` command itself, in a process of its own, and follows its progress."""

import json
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pumpreport.base.findings import quoted
from pumpreport.web.folders import Folders

_LAST_WORDS = 1500  # characters of what the command said, where it did not finish


class Issuing:
    """One run. `outcomes` grows while it lasts."""

    def __init__(
        self, folders: Folders, files: Sequence[Path], options: Sequence[str], settings: Mapping[str, str]
    ) -> None:
        self.outcomes: list[dict[str, Any]] = []
        self.trouble: str | None = None
        self.is_done = False
        self._environment = {**os.environ, **settings, "PYTHONIOENCODING": "utf-8"}
        command = [sys.executable, "-P", "-m", "pumpreport", "run", "--json", f"--out={folders.out}", *options]
        self._thread = threading.Thread(target=self._follow, args=([*command, "--", *map(str, files)], folders.inbox))
        self._thread.start()

    def _follow(self, command: list[str], inbox: Path) -> None:
        """Runs in the inbox, so that its bench.toml files apply to one file. `run` reads no Prefect settings there."""
        try:
            with tempfile.TemporaryFile() as messages:
                pipes: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": messages}
                with subprocess.Popen(command, cwd=inbox, env=self._environment, **pipes) as process:
                    for line in process.stdout or ():
                        if line.startswith(b"{"):
                            self.outcomes.append(json.loads(line))
                explained = any(one["action"] == "lost" or one["outcome"] == "rejected" for one in self.outcomes)
                if process.returncode and not explained:
                    messages.seek(0)
                    self.trouble = quoted(messages.read().decode(errors="replace")[-_LAST_WORDS:], _LAST_WORDS)
        except (OSError, ValueError) as error:
            self.trouble = quoted(error, _LAST_WORDS)
        finally:
            self.is_done = True
