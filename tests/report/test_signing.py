import io

import pytest
from asn1crypto.x509 import Certificate
from bench import REDUCED, write_job
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext
from register_samples import APPROVAL, Laboratory, readings
from report_checks import certificate_in, violations
from tools import file_all, invoke, ledger

from pumpreport.base.errors import Obstacle


def assert_signed(pdf, public):
    (signature,) = PdfFileReader(io.BytesIO(pdf)).embedded_signatures
    assert validate_pdf_signature(signature, ValidationContext(trust_roots=[Certificate.load(public)])).bottom_line
    assert signature.sig_object["/SubFilter"] == "/ETSI.CAdES.detached"


def test_a_signed_report_is_valid_and_still_replays(tmp_path, monkeypatch):
    bundle, public = certificate_in(tmp_path)
    write_job(tmp_path / "in", REDUCED)
    with pytest.raises(Obstacle, match="password"):
        file_all(tmp_path / "in", tmp_path / "out", certificate=bundle)
    monkeypatch.setenv("PUMPREPORT_SIGN_PASSWORD", "word")
    (outcome,) = file_all(tmp_path / "in", tmp_path / "out", certificate=bundle)
    pdf = (tmp_path / "out" / outcome.path).read_bytes()
    assert_signed(pdf, public)
    # The checker cannot judge a signature, so it gets the report to which that was appended.
    assert (violations(pdf[: pdf.index(b"%%EOF") + 6], tmp_path), b"/Version" in pdf) == ([], False)
    assert invoke("replay", tmp_path / "out").stdout.endswith("same result\n")


def test_an_approval_is_signed(tmp_path, monkeypatch):
    monkeypatch.setenv("PUMPREPORT_SIGN_PASSWORD", "word")
    lab, (bundle, public) = Laboratory(tmp_path), certificate_in(tmp_path)
    lab.defaults(APPROVAL)
    lab.write(readings(1, serial="A"))
    lab.run()
    invoke("approve", lab.out, "A", "--by", "Quality manager", "--sign", bundle)
    assert_signed((lab.out / "reports/TR-001-r1.pdf").read_bytes(), public)


@pytest.mark.parametrize(("days", "words"), [((-9, -1), "has expired"), ((1, 9), "is not valid yet")])
def test_a_certificate_outside_its_days_signs_nothing(tmp_path, monkeypatch, days, words):
    monkeypatch.setenv("PUMPREPORT_SIGN_PASSWORD", "word")
    write_job(tmp_path / "in", REDUCED)
    with pytest.raises(Obstacle, match=words):
        file_all(tmp_path / "in", tmp_path / "out", certificate=certificate_in(tmp_path, *days)[0])
    assert ledger(tmp_path / "out") == []
