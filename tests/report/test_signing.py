import datetime
import io

import pytest
from bench import REDUCED, write_job
from report_checks import violations
from tools import file_all, invoke


def test_a_signed_report_is_valid_and_still_replays(tmp_path, monkeypatch):
    from asn1crypto.x509 import Certificate
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec
    from cryptography.hazmat.primitives.serialization import pkcs12
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.validation import validate_pdf_signature
    from pyhanko_certvalidator import ValidationContext

    from pumpreport.base.errors import Obstacle

    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Synthetic laboratory")])
    day = datetime.timedelta(days=1)
    usage = x509.KeyUsage(True, True, *[False] * 7)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        .add_extension(usage, True)
        .sign(key, hashes.SHA256())
    )
    bundle = tmp_path / "lab.p12"
    bundle.write_bytes(
        pkcs12.serialize_key_and_certificates(
            b"lab", key, certificate, None, serialization.BestAvailableEncryption(b"word")
        )
    )
    write_job(tmp_path / "in", REDUCED)
    with pytest.raises(Obstacle, match="password"):
        file_all(tmp_path / "in", tmp_path / "out", certificate=bundle)
    monkeypatch.setenv("PUMPREPORT_SIGN_PASSWORD", "word")
    (outcome,) = file_all(tmp_path / "in", tmp_path / "out", certificate=bundle)
    pdf = (tmp_path / "out" / outcome.path).read_bytes()
    (signature,) = PdfFileReader(io.BytesIO(pdf)).embedded_signatures
    trust = ValidationContext(trust_roots=[Certificate.load(certificate.public_bytes(serialization.Encoding.DER))])
    assert (validate_pdf_signature(signature, trust).bottom_line, signature.sig_object["/SubFilter"]) == (
        True,
        "/ETSI.CAdES.detached",
    )
    assert violations(pdf, tmp_path) == []
    assert invoke("replay", tmp_path / "out").stdout.endswith("same result\n")
