"""A PAdES signature with the laboratory's certificate. It is appended, so the PDF's own bytes stay as they are."""

import datetime
import io
import logging
import os
from collections.abc import Callable
from pathlib import Path

from pumpreport.base.errors import Obstacle

PASSWORD_VARIABLE = "PUMPREPORT_SIGN_PASSWORD"


def signer_from(certificate: Path) -> Callable[[bytes], bytes]:
    """The signer in a PKCS#12 file. No time server is asked, so the signing time is the machine's."""
    try:
        from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
        from pyhanko.sign import fields, signers
    except ImportError:
        raise Obstacle('Signing needs the "sign" extra. In the pumpreport folder run: pip install ".[sign]"') from None
    logging.getLogger("pyhanko").setLevel(logging.CRITICAL)
    password = os.environ.get(PASSWORD_VARIABLE, "").encode() or None
    try:
        key = signers.SimpleSigner.load_pkcs12(certificate, passphrase=password)
    except (ValueError, TypeError, AttributeError):
        key = None
    if key is None:
        raise Obstacle(
            f"{certificate} is not a .p12 or .pfx file with a key, or {PASSWORD_VARIABLE} is not its password."
        )

    def require_validity() -> None:
        """pyHanko signs with any certificate, and a reader would then call the signature invalid."""
        first, last = key.signing_cert.not_valid_before, key.signing_cert.not_valid_after
        now = datetime.datetime.now(datetime.UTC)
        if not first <= now <= last:
            raise Obstacle(
                f"The certificate in {certificate} {'has expired' if now > last else 'is not valid yet'}: it holds "
                f"from {first:%Y-%m-%d} to {last:%Y-%m-%d}. Renew it, or check this computer's clock."
            )

    require_validity()

    class SameVersionWriter(IncrementalPdfFileWriter):
        def ensure_output_version(self, version: object) -> None:
            """Keeps the PDF's version.

            For an elliptic-curve key pyHanko would declare PDF 2.0, which PDF/A-3 forbids.
            """

    def sign(pdf: bytes) -> bytes:
        require_validity()
        details = signers.PdfSignatureMetadata(field_name="Signature", subfilter=fields.SigSeedSubFilter.PADES)
        signed: bytes = signers.sign_pdf(SameVersionWriter(io.BytesIO(pdf)), details, signer=key).getvalue()
        return signed

    return sign
