"""Ten years of records: what grows with the archive."""

import datetime
import itertools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from shutil import copy, copytree

from benchmarks.measuring import EXAMPLES, PUMPREPORT, Line, medians, process
from benchmarks.page import web
from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import line_for, sha256
from pumpreport.archive.reading import entries_of, links_of


def _lengthen(out: Path, count: int) -> None:
    """Adds entries like those of the example `line`, for 50 models. Only the ledger grows: nothing else is read."""
    layout = Layout(out)
    links = links_of(layout)
    head, first_day = links[-1].hash, datetime.date(2016, 1, 1)
    with layout.ledger.open("ab") as ledger:
        for sequence, entry in zip(range(len(links) + 1, count + 1), itertools.cycle(entries_of(links)), strict=False):
            name, mark = f"P{sequence:06}", sha256(b"%d" % sequence)
            day = first_day + datetime.timedelta(days=3650 * sequence // count)
            summary = entry.summary | {"test": name, "serial": name, "test_key": name, "date": day.isoformat()}
            summary |= {"model": f"M{sequence % 50}", "readings": mark, "points": [mark[:16]], "files": [mark[:16]]}
            places = {"source": f"/in/{name}.csv", "source_from_output": f"../in/{name}.csv", "data_sha256": mark}
            line = line_for(
                replace(entry, sequence=sequence, record=name, number=name, summary=summary, **places), head
            )
            ledger.write(line)
            head = line[len('{"hash":"') :][:64].decode()


def _seconds(folder: Path, count: int) -> dict[str, float]:
    inbox, out, numbers = copytree(EXAMPLES / "line", folder / f"in{count}"), folder / f"out{count}", itertools.count()
    process(*PUMPREPORT, "run", inbox, "--out", out)()
    _lengthen(out, count)

    def one_more() -> None:
        number, new = next(numbers), folder / f"new{count}"
        new.mkdir(exist_ok=True)
        copy(EXAMPLES / "acceptance.toml", new / "bench.toml")
        readings = (EXAMPLES / "acceptance.csv").read_text()
        (new / f"{number}.csv").write_text(f"Serial: N{number}\n{readings}")
        process(*PUMPREPORT, "run", new, "--out", out)()

    with web(inbox, out) as ask:
        works = {
            "Filing one more test": one_more,
            "`list`": process(*PUMPREPORT, "list", out),
            "`list --json`": process(*PUMPREPORT, "list", out, "--json"),
            "`status`": process(*PUMPREPORT, "status", out),
            "The page's register": lambda: ask("register"),
        }
        ask("register")
        seconds = dict(zip(works, medians(3, *works.values(), warm_ups=0), strict=True))
    print(f"With {count:,} records, index.html is {(out / 'index.html').stat().st_size / 1e6:.1f} MB.")
    return seconds


def years(folder: Path) -> Iterator[Line]:
    small, large = _seconds(folder, 10_000), _seconds(folder, 100_000)
    yield Line("`list` against `list --json`, 10,000 records", small["`list`"], small["`list --json`"], "s", 1.5)
    for work in small:
        yield Line(f"{work}, 100,000 records against 10,000", large[work], small[work], "s", 10)
