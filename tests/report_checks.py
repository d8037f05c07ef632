"""What the tests of report share."""

import pikepdf
import pikepdf.pdfa


def violations(pdf, folder):
    (folder / "checked.pdf").write_bytes(pdf)
    return [
        finding
        for finding in pikepdf.pdfa.validate_written(folder / "checked.pdf", "3b").findings
        if finding.kind == "violation"
    ]
