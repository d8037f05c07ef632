"""The printed day is the laboratory's, and a clock that runs behind numbers nothing."""

import datetime
import time

import pytest
from register_samples import NUMBERS, Laboratory, readings
from tools import invoke, ledger

from pumpreport.base.errors import Obstacle
from pumpreport.batch import filing, writer
from pumpreport.batch.worker import produce


@pytest.fixture
def zone(monkeypatch):
    with monkeypatch.context() as patch:
        yield lambda name: (patch.setenv("TZ", name), time.tzset())
    time.tzset()


def issue_ahead(lab, monkeypatch, **ahead):
    def early():
        issue = writer.new_issue()
        return issue.model_copy(update={"issued_at": issue.issued_at + datetime.timedelta(**ahead)})

    lab.defaults(NUMBERS)
    lab.write(readings(1), name="a")
    with monkeypatch.context() as patch:
        patch.setattr(filing, "new_issue", early)
        lab.run()


def test_the_local_day_is_printed_and_stays_in_another_time_zone(tmp_path, zone):
    zone("WEST+12" if datetime.datetime.now(datetime.UTC).hour < 11 else "EAST-14")
    lab, today = Laboratory(tmp_path), datetime.date.today().isoformat()
    lab.defaults('[register]\nnumbers = "TR-{year}-{n}"\n')
    lab.write(readings(1))
    lab.run(produce)
    zone("UTC")
    assert ledger(lab.out)[0]["time"][:10] != today
    assert f"Issued {today}" in lab.words_in(f"reports/TR-{today[:4]}-1-r1.pdf")
    assert f'"{today}"' in (lab.out / "index.html").read_text()
    assert lab.rows("issued_on") == [(today,)]
    assert invoke("replay", lab.out).stdout.strip().endswith("same result")


def test_a_clock_behind_the_ledger_stops_numbering_until_it_is_recorded_as_right(tmp_path, monkeypatch):
    lab = Laboratory(tmp_path)
    issue_ahead(lab, monkeypatch, days=400)
    lab.write("flow,head\n1,2", name="b")  # its rejection is the last entry, and has the present time
    lab.write(readings(2), name="c")
    with pytest.raises(Obstacle, match="clock"):
        lab.run()
    invoke("resume", lab.out, "--reason", "The clock ran ahead")
    assert lab.run()[-1] == "issued"


def test_a_minute_between_two_clocks_stops_nothing(tmp_path, monkeypatch):
    lab = Laboratory(tmp_path)
    issue_ahead(lab, monkeypatch, minutes=1)
    lab.write(readings(2), name="b")
    assert lab.run() == ["unchanged", "issued"]
