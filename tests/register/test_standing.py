"""Numbers, approval and withdrawal."""

import json
import zipfile

import pytest
from bench import guarantee
from register_samples import APPROVAL, NUMBERS, STRONG, WEAK, readings
from report_checks import certificate_in
from tools import command, file_all, invoke, ledger

from pumpreport.archive.verify import verify
from pumpreport.base.errors import Obstacle
from pumpreport.batch.worker import produce


def test_a_draft_is_marked_and_gets_its_number_when_it_is_approved(lab):
    lab.defaults(APPROVAL)
    lab.write(readings(1, serial="A"), name="a")
    lab.write(readings(2, serial="B"), name="b")
    assert lab.run(produce) == ["drafted", "drafted"]
    assert lab.rows("number", "standing") == [(None, "awaiting-approval")] * 2
    assert "DRAFT" in lab.words_in(lab.rows()[0]["file"])
    assert not list(lab.out.glob("reports/*.pdf"))
    assert invoke("approve", lab.out, "B", "--by", "Quality manager").stdout.strip() == "TR-001-r1"
    issued = lab.words_in("reports/TR-001-r1.pdf")
    assert ("DRAFT" in issued, "Quality manager" in issued) == (False, True)
    assert lab.rows("serial", "standing", "approved_by") == [
        ("A", "awaiting-approval", None),
        ("B", "current", "Quality manager"),
    ]
    with pytest.raises(Obstacle, match="does not await"):
        invoke("approve", lab.out, "B", "--by", "Quality manager")
    with pytest.raises(Obstacle, match="Give the name"):
        invoke("approve", lab.out, "A", "--by", " ")
    assert (lab.run(), verify(lab.out).problems, invoke("replay", lab.out).exit_code) == (["unchanged"] * 2, [], 0)


def test_an_amendment_needs_a_reason_and_approval_and_the_report_stands_meanwhile(lab):
    lab.defaults(APPROVAL)
    lab.write(readings(1, serial="A"))
    lab.run()
    invoke("approve", lab.out, "A", "--by", "Quality manager")
    lab.write(readings(1, serial="A"), guarantee(head=60.0))
    assert [lab.run(), lab.run(reason="The contract says 60 m")] == [["held"], ["drafted"]]
    assert lab.rows("standing") == [("current",), ("awaiting-approval",)]
    invoke("approve", lab.out, "TR-001", "--by", "Quality manager")
    assert lab.rows("id", "standing") == [("TR-001-r1", "replaced"), ("TR-001-r2", "current")]
    assert "The contract says 60 m" in lab.words_in("reports/TR-001-r2.pdf")


def test_a_subfolder_run_alone_cannot_slip_past_the_register(lab):
    lab.defaults(APPROVAL)
    lab.write(readings(1))
    lab.run()
    lab.write(readings(2), folder="june")
    for reason in (None, "A typo"):
        assert [outcome.action for outcome in file_all(lab.inbox / "june", lab.out, reason=reason)] == ["held"]


def test_a_reason_for_another_test_revives_no_withdrawn_readings(lab):
    lab.write(readings(1))
    lab.run()
    invoke("withdraw", lab.out, "job", "--reason", "The meter was faulty")
    lab.write(readings(1).replace("\n", "\r\n"))
    assert lab.run(reason="Of another pump") == ["unchanged"]
    lab.write(readings(1), guarantee(head=51.0))
    (outcome,) = file_all(lab.inbox, lab.out, reason="The meter was sound after all")
    assert (outcome.action, lab.rows()[0]["number"] in outcome.note) == ("issued", True)


def test_a_discarded_draft_is_made_anew_when_the_defaults_are_corrected(lab):
    lab.defaults(APPROVAL + guarantee(head=60.0))
    lab.write(readings(1), None)
    lab.run()
    invoke("withdraw", lab.out, lab.rows()[0]["id"], "--reason", "The guarantee is another model's")
    assert lab.run() == ["unchanged"]
    lab.defaults(APPROVAL + guarantee())
    assert (lab.run(), lab.run()) == (["drafted"], ["unchanged"])
    assert lab.rows("verdict", "standing") == [("fail", "withdrawn"), ("pass", "awaiting-approval")]


def test_a_draft_is_not_approved_while_its_correction_is_rejected(lab):
    lab.defaults(APPROVAL)
    lab.write(readings(1))
    lab.run()
    lab.write(readings(1), "[guarantee")
    lab.run()
    with pytest.raises(Obstacle, match="was rejected"):
        invoke("approve", lab.out, "job", "--by", "Quality manager")


def test_a_withdrawn_report_stays_so(lab, tmp_path):
    lab.defaults(NUMBERS)
    lab.write(readings(1, serial="A"))
    lab.run()
    assert invoke("withdraw", lab.out, "TR-001", "--reason", "The gauge was faulty").exit_code == 0
    assert lab.run() == ["unchanged"]
    lab.write(readings(1, serial="A", corrected=1))
    assert lab.run() == ["held"]
    assert lab.rows("standing", "withdrawn_for") == [("withdrawn", "The gauge was faulty")]
    with pytest.raises(Obstacle, match="it is withdrawn"):
        invoke("withdraw", lab.out, "TR-001", "--reason", "Again")
    invoke("export", lab.out, "TR-001", "-o", tmp_path / "one.zip")
    with zipfile.ZipFile(tmp_path / "one.zip") as bundle:
        assert "WITHDRAWN" in bundle.read("README.txt").decode()
    assert verify(lab.out).problems == []


def test_numbers_have_no_gap_with_two_workers_rejections_and_copies(lab, on_prefect, monkeypatch):
    monkeypatch.setenv("PUMPREPORT_SIGN_PASSWORD", "word")
    lab.defaults(NUMBERS)
    for number in range(9):
        lab.write("junk" if number == 2 else readings(min(number, 7) if number != 5 else 4), name=f"pump{number}")
    command("run", lab.inbox, "--out", lab.out, "--workers", 2, "--sign", certificate_in(lab.root)[0])
    assert all(b"ETSI.CAdES" in path.read_bytes() for path in lab.out.glob("reports/*.pdf"))
    numbers = [entry["number"] for entry in ledger(lab.out) if entry["number"]]
    assert numbers == [f"TR-{n:03}" for n in range(1, 7)]
    assert [entry["summary"]["test"][-1] for entry in ledger(lab.out) if entry["number"]] == list("013467")
    assert all(number in lab.words_in(f"reports/{number}-r1.pdf") for number in numbers)


def test_first_pass_yield_counts_each_pumps_first_test(lab):
    sheet = guarantee() + '[pump]\nmodel = "M"'
    for number, (serial, head) in enumerate([("A", WEAK), ("A", 50), ("B", 50), ("C", 50), ("D", 50)]):
        lab.write(readings(number, head, serial), sheet)
        lab.run()
    listed = invoke("list", lab.out)
    assert "3 of 4" in listed.stdout + listed.stderr
    history = invoke("list", lab.out, "--serial", "A", "--json").stdout.splitlines()
    assert [json.loads(line)["verdict"] for line in history] == ["fail", "pass"]


@pytest.mark.parametrize(("head", "is_retest"), [(STRONG, False), (WEAK, True)])
def test_a_test_without_curves_is_a_retest_only_of_one_that_did_not_pass(lab, head, is_retest):
    lab.write(readings(1, head, serial="A"))
    lab.run()
    (lab.inbox / "noise.toml").write_text('[pump]\nserial = "A"\n[[checks]]\nname = "Noise"\npassed = true\n')
    lab.run()
    assert [bool(one) for (one,) in lab.rows("retest_of")] == [False, is_retest]
