"""The paths that change in an inbox, also after it was renamed and made anew."""

import threading
from collections.abc import Callable, Iterator
from pathlib import Path

from pumpreport.inbox.discovery import OWN_FOLDERS

_LOOK_EVERY_MS = 250


def changes_in(inbox: Path, out: Path, stop: threading.Event) -> Iterator[set[Path]]:
    """Yields the changed paths every moment, until `stop` is set.

    The inbox itself is among them whenever the watching begins anew.
    """
    inbox = inbox.absolute()
    while not stop.is_set():
        if identity := _identity(inbox):
            try:
                yield from _while_it_stays(inbox, identity, _is_output(inbox, out), stop)
            except FileNotFoundError:
                stop.wait(_LOOK_EVERY_MS / 1000)
        else:
            stop.wait(_LOOK_EVERY_MS / 1000)


def _while_it_stays(
    inbox: Path, identity: tuple[int, int], is_output: Callable[[Path], bool], stop: threading.Event
) -> Iterator[set[Path]]:
    """Watches until the inbox is renamed or replaced. The system's watch follows the folder, and not its name."""
    import watchfiles

    usual, first = watchfiles.DefaultFilter(ignore_dirs=()), {inbox}
    for batch in watchfiles.watch(
        inbox,
        watch_filter=lambda change, path: usual(change, path) and not is_output(Path(path)),
        stop_event=stop,
        rust_timeout=_LOOK_EVERY_MS,
        yield_on_timeout=True,
        debounce=_LOOK_EVERY_MS,
        raise_interrupt=False,
        ignore_permission_denied=True,
    ):
        # A folder that is deleted and made anew may get the same identity.
        was_deleted = any(change == watchfiles.Change.deleted and Path(path) == inbox for change, path in batch)
        if was_deleted or _identity(inbox) != identity:
            return
        yield first | ({Path(path) for _, path in batch} - {inbox})
        first = set()


def _identity(folder: Path) -> tuple[int, int] | None:
    try:
        status = folder.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    return status.st_dev, status.st_ino


def _is_output(inbox: Path, out: Path) -> Callable[[Path], bool]:
    """Whether a path lies in the output folder.

    It goes by whole names: watchfiles' own `ignore_paths` would take `archive-2026` for `archive`.
    """
    if not out.resolve().is_relative_to(inbox.resolve()):
        return lambda _: False
    root = inbox / out.resolve().relative_to(inbox.resolve())

    def is_output(path: Path) -> bool:
        top = path.relative_to(root).parts[:1] if path.is_relative_to(root) else ()
        return any(name in OWN_FOLDERS or name.startswith((".pumpreport-", ".prefect")) for name in top)

    return is_output
