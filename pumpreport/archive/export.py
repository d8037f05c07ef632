"""Records as a zip, with the proof that they are in the ledger."""

import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path

from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry, Link, sha256
from pumpreport.archive.verify import record_problems
from pumpreport.base.errors import Obstacle

_README = """\
This is the record {record} of a pumpreport archive (format {format}), with the proof that its ledger lists it.
Its files are in {record}/data.

{standing}

1. The record is whole. In its folder:

   sha256sum -c manifest-sha256.txt tagmanifest-sha256.txt

2. The ledger's entry is for this record. The hash that this prints stands in proof/entry.json as tagmanifest_sha256:

   sha256sum {record}/tagmanifest-sha256.txt

3. The entry leads to the archive's head. proof/later.txt has the hash of each entry after it, and shows nothing else
   of those tests.

   head=$(cat proof/previous.txt)
   for entry in $(sha256sum < proof/entry.json | cut -c1-64) $(cat proof/later.txt); do
     head=$(printf %s "$head$entry" | sha256sum | cut -c1-64); echo "$head"
   done

   At the time of export the last hash was
   {head}
   This proves something only if one of the hashes equals a head that you got in another way.
"""
_README_OF_SEVERAL = """\
These are {count} records of a pumpreport archive, with the proof that its ledger lists them.
The reports are in the folder reports, and results.xlsx lists their results. Each RECORD/data holds one's files.

{standings}

1. A record is whole. In its folder:

   sha256sum -c manifest-sha256.txt tagmanifest-sha256.txt

2. The ledger's entry is for that record. The hash of RECORD/tagmanifest-sha256.txt stands in proof/RECORD.json as
   tagmanifest_sha256, and the hash of proof/RECORD.json is a line of proof/entries.txt.

3. Those entries lead to the archive's head. proof/entries.txt has the hash of each entry from the first record on, and
   shows nothing else of other tests.

   head=$(cat proof/previous.txt)
   for entry in $(cat proof/entries.txt); do
     head=$(printf %s "$head$entry" | sha256sum | cut -c1-64); echo "$head"
   done

   At the time of export the last hash was
   {head}
   This proves something only if one of the hashes equals a head that you got in another way.
"""
# The files of a zip that are made for it, and that the ledger does not vouch for.
NOT_OF_A_RECORD = re.compile(r"README\.txt|results\.xlsx|proof/[^/]+\.(?:txt|json)")
_DAMAGED = "\nThe ledger was DAMAGED at the time of export: the report may have been replaced or withdrawn."


@contextmanager
def _bundle(target: Path) -> Iterator[zipfile.ZipFile]:
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as bundle:
        yield bundle


def _require_sound(layout: Layout, entry: Entry) -> None:
    if problems := record_problems(layout, entry):
        raise Obstacle("The record is damaged, so it is not exported: " + "; ".join(problems))


def _add_bag(bundle: zipfile.ZipFile, layout: Layout, entry: Entry) -> None:
    bag = layout.bag(entry)
    for file in sorted(path for path in bag.rglob("*") if path.is_file()):
        bundle.write(file, f"{entry.record}/{file.relative_to(bag).as_posix()}")


def _sound_from(links: list[Link], place: int) -> list[Link]:
    return [links[place], *takewhile(lambda link: not link.fault, links[place + 1 :])]


def export(layout: Layout, links: list[Link], entry: Entry, standing: str, target: Path) -> None:
    """Makes one record's zip.

    The proof reaches as far as the chain is sound. `standing` says what has become of the record since.
    """
    _require_sound(layout, entry)
    own, *later = chain = _sound_from(links, next(index for index, link in enumerate(links) if link.entry is entry))
    standing += _DAMAGED * any(link.fault for link in links)
    with _bundle(target) as bundle:
        readme = _README.format(record=entry.record, format=entry.format, head=chain[-1].hash, standing=standing)
        bundle.writestr("README.txt", readme)
        bundle.writestr("proof/entry.json", own.text)
        bundle.writestr("proof/previous.txt", own.previous + "\n")
        bundle.writestr("proof/later.txt", "".join(sha256(link.text) + "\n" for link in later))
        _add_bag(bundle, layout, entry)


def export_several(
    layout: Layout, links: list[Link], standings: Mapping[str, str], results: bytes, target: Path
) -> None:
    """Makes one zip of the records that `standings` names, with one proof for them all."""
    own = [(link, link.entry) for link in links if link.entry and link.entry.record in standings]
    for _, entry in own:
        _require_sound(layout, entry)
    chain = _sound_from(links, own[0][0].line - 1)
    told = "\n\n".join(f"{record}: {standing}" for record, standing in standings.items())
    told += _DAMAGED * any(link.fault for link in links)
    with _bundle(target) as bundle:
        bundle.writestr("README.txt", _README_OF_SEVERAL.format(count=len(own), standings=told, head=chain[-1].hash))
        bundle.writestr("results.xlsx", results)
        bundle.writestr("proof/previous.txt", chain[0].previous + "\n")
        bundle.writestr("proof/entries.txt", "".join(sha256(link.text) + "\n" for link in chain))
        for link, entry in own:
            bundle.writestr(f"proof/{entry.record}.json", link.text)
            if not entry.is_rejection:
                bundle.write(layout.bag(entry) / "data/report.pdf", f"reports/{entry.record}.pdf")
            _add_bag(bundle, layout, entry)
