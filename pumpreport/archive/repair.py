"""Mends what can be mended from the archive itself. Whatever it replaces or removes is kept in an event's bag."""

import json
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pumpreport.archive import bags
from pumpreport.archive.layout import BAG_FOLDERS, bag_of, copies_of
from pumpreport.archive.ledger import Entry, sha256
from pumpreport.archive.store import Store
from pumpreport.archive.verify import vouched_files

_COPY_FOLDERS = ("reports", "reports/drafts", "rejected")


def repair(store: Store, entries: Sequence[Entry], user: str) -> list[str]:
    """Mends the archive, under `locked(mending=True)`, and gives what it did.

    Where that is nothing, no event is recorded.
    """
    root = store.layout.root
    done = ["restored the line break at the end of the ledger"] if store.close_last_line() else []
    restorable = dict(pair for entry in entries for pair in _restorable(store, entry))
    # The record of a torn line is in no entry any more.
    orphans = _unlisted_bags(root, entries) if store.torn else []
    aside = [path for bag in orphans for path in _files_of(root, bag)]
    withdrawals = {bag.name: found for bag in orphans if (found := _withdrawal_in(bag))}
    numbers = [number for bag in orphans if (number := _number_in(bag))]
    done += [f"set the torn last line of the ledger aside ({len(store.torn)} bytes)"] if store.torn else []
    done += [f"set {bag.relative_to(root).as_posix()} aside, which no entry lists" for bag in orphans]
    done += [f"voided the torn report of {number}; the next run issues its test anew" for number in numbers]
    done += [f"withdrew {summary['withdraws']} again, as the torn line had" for summary, _ in withdrawals.values()]
    done += [f"restored {name} from {source}" for name, source in restorable.items()]
    if done:
        kept = [*aside, *(root / name for name in restorable if (root / name).is_file())]
        files = {f"set-aside/{path.relative_to(root).as_posix()}": path.read_bytes() for path in kept}
        files |= {"set-aside/torn-line": store.torn} if store.torn else {}
        summary = {
            "done": done,
            "torn_bytes": len(store.torn),
            "set_aside": [bag.relative_to(root).as_posix() for bag in orphans],
            "numbers": numbers,
        }
        store.add_event("repair", f"repair-{store.count + 1}", user, summary, files)
    for name, source in restorable.items():
        bags.write_copy(root, name, (root / source).read_bytes())
    # Also after an earlier repair that was interrupted here.
    listed = set(map(bag_of, entries))
    for entry in (entry for entry in entries if entry.kind == "repair"):
        for name in set(entry.summary["set_aside"]) - listed:
            _remove(root, root / name)
    for record, (stated, notice) in withdrawals.items():
        store.add_event("withdrawal", record, user, stated, {"notice.txt": notice})
    return done


def _withdrawal_in(bag: Path) -> tuple[dict[str, Any], bytes] | None:
    """The summary and notice of a withdrawal in a bag. Set aside for good, it would put a report back in force."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        event = json.loads((bag / "data/event.json").read_bytes())
        return {key: event[key] for key in ("withdraws", "reason", "by")}, (bag / "data/notice.txt").read_bytes()
    return None


def _hash_of(path: Path) -> str | None:
    try:
        return sha256(path.read_bytes()) if path.is_file() else None
    except OSError:
        return None


def _restorable(store: Store, entry: Entry) -> Iterator[tuple[str, str]]:
    """The damaged files that can be restored.

    A file of a bag and its readable copy should be alike, so the sound one of the two restores the other.
    """
    vouched = vouched_files(store.layout, entry)
    for copy, name in copies_of(entry).items():
        pair = (copy, f"{bag_of(entry)}/{name}")
        sound = [name in vouched and _hash_of(store.layout.root / one) == vouched[name] for one in pair]
        if sound == [False, True]:
            yield copy, pair[1]
        elif sound == [True, False]:
            yield pair[1], copy


def _unlisted_bags(root: Path, entries: Sequence[Entry]) -> list[Path]:
    listed = {root / bag_of(entry) for entry in entries}
    found = (bag for folder in BAG_FOLDERS for bag in sorted((root / "archive" / folder).glob("*")))
    return [bag for bag in found if bag.is_dir() and not bag.is_symlink() and bag not in listed]


def _files_of(root: Path, bag: Path) -> list[Path]:
    """An entry's files, with its readable copies."""
    copies = (
        root / folder / f"{bag.name}.{end}" for folder in _COPY_FOLDERS for end in ("pdf", "json", "csv", "inp", "txt")
    )
    return [path for path in (*sorted(bag.rglob("*")), *copies) if path.is_file()]


def _number_in(bag: Path) -> str | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        return str(json.loads((bag / "data/record.json").read_bytes())["issue"]["number"] or "") or None
    return None


def _remove(root: Path, bag: Path) -> None:
    if bag.parent.parent == root / "archive" and bag.parent.name in BAG_FOLDERS and bag.name != "..":
        for path in _files_of(root, bag):
            path.unlink()
        shutil.rmtree(bag, ignore_errors=True)
