"""Issues reports through the Prefect flow, in a process that stays warm, and approves drafts."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass, field
from pathlib import Path

from pumpreport.archive.layout import main_copy_of
from pumpreport.base.errors import Obstacle
from pumpreport.base.findings import any_failure
from pumpreport.base.language import tr
from pumpreport.batch import manual_actions
from pumpreport.batch.work_orders import Outcome
from pumpreport.web.folders import Folders

_PATIENCE = 30  # seconds, for the process to end


@dataclass
class Progress:
    """Work that goes on while the browser asks after it."""

    outcomes: list[Outcome] = field(default_factory=list)
    trouble: str | None = None
    ended: threading.Event = field(default_factory=threading.Event)

    @classmethod
    def of(cls, work: Callable[[], Iterator[Outcome]]) -> "Progress":
        progress = cls()
        threading.Thread(target=copy_context().run, args=(progress._follow, work)).start()
        return progress

    def _follow(self, work: Callable[[], Iterator[Outcome]]) -> None:
        try:
            for outcome in work():
                self.outcomes.append(outcome)
        except Exception as error:
            self.trouble = any_failure(error)
        finally:
            self.ended.set()


class Issuer:
    """The page's side of `flows/standby.py`. `settings` name the server that was chosen at the start, if any."""

    def __init__(self, folders: Folders, certificate: Path | None, settings: Mapping[str, str]) -> None:
        self._folders, self._certificate, self._settings = folders, certificate, settings
        self._process: subprocess.Popen[bytes] | None = None
        self._starting, self._one_at_a_time = threading.Lock(), threading.Lock()

    def warm_up(self) -> "subprocess.Popen[bytes]":
        """Starts the process, unless it runs. In the inbox, so that its bench.toml files apply to a single file."""
        with self._starting:
            if self._process is None or self._process.poll() is not None:
                self._process = subprocess.Popen(
                    [
                        sys.executable,
                        "-P",
                        "-m",
                        "pumpreport.flows.standby",
                        *([] if self._settings else ["--private"]),
                    ],
                    cwd=self._folders.inbox,
                    env={**os.environ, **self._settings},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                )
            return self._process

    def close(self) -> None:
        """Lets a pass that is under way end first."""
        with self._one_at_a_time:
            self._stop()

    def _stop(self) -> None:
        with self._starting:
            process, self._process = self._process, None
        if process:
            with suppress(subprocess.TimeoutExpired, OSError):
                process.communicate(timeout=_PATIENCE)
            process.kill()

    def issue(self, files: Sequence[Path], reason: str | None) -> Iterator[Outcome]:
        """Raises Obstacle if the pass does not end as it should."""
        parameters = {"paths": list(map(str, files)), "out": str(self._folders.out), "reason": reason}
        parameters["certificate"] = str(self._certificate) if self._certificate else None
        heads = {name: value for name, value in os.environ.items() if name.startswith("PUMPREPORT_HEAD_")}
        with self._one_at_a_time:
            process = self.warm_up()
            assert process.stdin and process.stdout
            with suppress(OSError):  # it could not start, and has said why
                process.stdin.write(json.dumps({"parameters": parameters, "environment": heads}).encode() + b"\n")
                process.stdin.flush()
            trouble = tr("The run broke off. What is listed was filed; issue the others again.")
            for said in (json.loads(line) for line in process.stdout if line.startswith(b"{")):
                if "trouble" in said:
                    trouble = said["trouble"]
                    break
                yield Outcome(**said)
            if trouble:
                self._stop()
                raise Obstacle(trouble)

    def approve(self, records: Sequence[str], by: str) -> Iterator[Outcome]:
        """A draft that cannot be approved stops no other."""
        for record in records:
            try:
                entry = manual_actions.approve(self._folders.out, record, by, self._certificate)
            except Obstacle as obstacle:
                yield Outcome(record, "", "lost", note=str(obstacle))
            else:
                action = "revised" if entry.replaces else "issued"
                yield Outcome(entry.summary["test"], entry.source, action, entry.outcome, main_copy_of(entry))
