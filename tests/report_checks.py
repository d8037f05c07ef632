"""What the tests of report share."""

import datetime
import io

import pikepdf
import pikepdf.pdfa


def violations(pdf, folder):
    """Every finding. WeasyPrint's empty entries go first, since what the checker cannot judge hides what it can."""
    with pikepdf.open(io.BytesIO(pdf)) as document:
        for resources in (one for one in document.objects if isinstance(one, pikepdf.Dictionary)):
            for key in ("/Pattern", "/Shading"):
                if key in resources and not len(resources[key]):
                    del resources[key]
        document.save(folder / "checked.pdf")
    return list(pikepdf.pdfa.validate_written(folder / "checked.pdf", "3b").findings)


def certificate_in(folder, first_day=-1, last_day=1):
    """A synthetic one that holds between these days from now, with the password "word"; and its public part."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec
    from cryptography.hazmat.primitives.serialization import pkcs12

    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Synthetic laboratory")])
    days = (now + datetime.timedelta(days=day) for day in (first_day, last_day))
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, *days)
    certificate = builder.add_extension(x509.KeyUsage(True, True, *[False] * 7), True).sign(key, hashes.SHA256())
    secrecy = serialization.BestAvailableEncryption(b"word")
    (folder / "lab.p12").write_bytes(pkcs12.serialize_key_and_certificates(b"lab", key, certificate, None, secrecy))
    return folder / "lab.p12", certificate.public_bytes(serialization.Encoding.DER)
