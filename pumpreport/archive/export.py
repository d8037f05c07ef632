"""One record as a zip, with the proof that it is in the ledger."""

import zipfile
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


def export(layout: Layout, links: list[Link], entry: Entry, standing: str, target: Path) -> None:
    """Makes one record's zip.

    The proof reaches as far as the chain is sound. `standing` says what has become of the record since.
    """
    if problems := record_problems(layout, entry):
        raise Obstacle("The record is damaged, so it is not exported: " + "; ".join(problems))
    place = next(index for index, link in enumerate(links) if link.entry is entry)
    later = list(takewhile(lambda link: not link.fault, links[place + 1 :]))
    head = (later or [links[place]])[-1].hash
    if any(link.fault for link in links):
        standing += "\nThe ledger was DAMAGED at the time of export: the report may have been replaced or withdrawn."
    bag = layout.bag(entry)
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as bundle:
        bundle.writestr(
            "README.txt", _README.format(record=entry.record, format=entry.format, head=head, standing=standing)
        )
        bundle.writestr("proof/entry.json", links[place].text)
        bundle.writestr("proof/previous.txt", links[place].previous + "\n")
        bundle.writestr("proof/later.txt", "".join(sha256(link.text) + "\n" for link in later))
        for file in sorted(path for path in bag.rglob("*") if path.is_file()):
            bundle.write(file, f"{entry.record}/{file.relative_to(bag).as_posix()}")
