import csv
import datetime
import io
import json
import string
import warnings

import pikepdf
import pikepdf.pdfa
import pytest
from babel.messages import extract, pofile
from bench import PUMP, RAW, REDUCED, REDUCED_HEADER, RIG, csv_text, guarantee, write_job
from PIL import Image
from scipy.optimize import brentq
from tools import DATA, ROOT, command, file_all, invoke, pages_of, report_of

from pumpreport.report.page import RenderFault
from pumpreport.report.points_csv import points_csv

EXAMPLES = sorted(path for path in DATA.glob("*.toml") if path.name != "bench.toml")


def violations(pdf, folder):
    (folder / "checked.pdf").write_bytes(pdf)
    return [
        finding
        for finding in pikepdf.pdfa.validate_written(folder / "checked.pdf", "3b").findings
        if finding.kind == "violation"
    ]


def assert_sound(pdf):
    """Only our fonts, no stand-in for a glyph, and no raster image."""
    assert "[U+" not in " ".join(pages_of(pdf))
    with pikepdf.open(io.BytesIO(pdf)) as document:
        objects = [item for item in document.objects if isinstance(item, pikepdf.Dictionary | pikepdf.Stream)]
        assert {str(item.FontName)[8:14] for item in objects if "/FontName" in item} == {"Report"}
        assert not [item for item in objects if item.get("/Subtype") == "/Image"]


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_renders_as_pdfa(tmp_path, example, language):
    _, pdf = report_of(example, language)
    pages = pages_of(pdf)
    for number, page in enumerate(pages, 1):
        assert "T-1" in page
        assert (
            f"Page{number}of{len(pages)}" if language == "en" else f"第{number}页，共{len(pages)}页"
        ) in page.replace(" ", "")
    assert ("End of report" if language == "en" else "报告结束") in pages[-1]
    assert_sound(pdf)
    assert violations(pdf, tmp_path) == []


def test_the_verdict_and_the_numbers_read_back(tmp_path):
    efficiency = PUMP.efficiency_at(brentq(lambda flow: PUMP.head_at(flow) - 0.48 * flow, 50, 130))
    sheet = (
        RIG
        + guarantee(100.0, 48.0, more=f'efficiency = "{(efficiency + 0.001) / 0.95} %"')
        + '[test]\ncustomer = "鑫淼水务 <b>&{{ 7*7 }}"'
    )
    path = write_job(tmp_path, RAW, sheet)
    result, pdf = report_of(path)
    first, *rest = pages_of(pdf)
    assert "FAIL ISO 9906:2012, grade 2B" in first
    assert "Head at guaranteed flow m 48.00 45.60 – 50.40 50.00 +4.17 % +0.83 % within" in first
    # A failed value never prints as its limit.
    assert f"≥ {efficiency + 0.001:.3f} {efficiency:.3f}" in first
    assert "鑫淼水务 <b>&{{ 7*7 }}" in first
    assert f"10 2859 130.0 {PUMP.head_at(130):.2f} {PUMP.power_at(130):.2f} {PUMP.efficiency_at(130):.1f}" in " ".join(
        rest
    )
    assert result.inputs[0].sha256 in rest[-1]
    with pikepdf.open(io.BytesIO(pdf)) as document, document.open_outline() as outline:
        embedded = {name: file.get_file().read_bytes() for name, file in document.attachments.items()}
        assert "Test points" in [item.title for item in outline.root[0].children]
    assert (embedded["job.csv"], embedded["job.toml"].decode()) == (path.read_bytes(), sheet)
    assert json.loads(embedded["result.json"]) == result.to_dict()


def test_us_units_on_letter_paper(tmp_path):
    _, pdf = report_of(write_job(tmp_path, RAW, RIG + guarantee() + '[report]\nunits = "us"\npaper = "Letter"'))
    assert "Head at guaranteed flow ft 164.0 155.8 – 172.2 164.0" in pages_of(pdf)[0]
    with pikepdf.open(io.BytesIO(pdf)) as document:
        assert [float(size) for size in document.pages[0].mediabox] == [0, 0, 612, 792]


def test_many_points_long_names_and_characters_that_no_font_has(tmp_path):
    data = csv_text(REDUCED_HEADER, PUMP.reduced_rows([n / 100 for n in range(130)]))
    _, pdf = report_of(write_job(tmp_path, data, f'[pump]\nmodel = "{"W" * 150}"\nserial = "Насос 🙂"\n' + guarantee()))
    pages = pages_of(pdf)
    assert "Насос [U+1F642]" in pages[0]
    assert "The guarantee, magnified" in pages[0]
    assert all("Shaft power" in page for page in pages[1:-1])


def test_the_same_inputs_render_the_same_bytes_in_another_process(tmp_path):
    assert invoke("preview", DATA / "chinese.csv", "-o", tmp_path / "here.pdf").exit_code == 0
    assert command("preview", DATA / "chinese.csv", "-o", tmp_path / "there.pdf").returncode == 0
    assert (tmp_path / "here.pdf").read_bytes() == (tmp_path / "there.pdf").read_bytes()
    assert all("草稿" in page for page in pages_of((tmp_path / "here.pdf").read_bytes()))


def test_other_models_guarantees_are_not_embedded(tmp_path):
    (tmp_path / "bench.toml").write_text('[models.SECRET.guarantee]\nflow = "1 m3/h"\nhead = "1 m"')
    with pikepdf.open(io.BytesIO(report_of(write_job(tmp_path, REDUCED))[1])) as document:
        assert "bench.toml" not in document.attachments


def with_template(folder, body, more=""):
    (folder / "house").mkdir(exist_ok=True)
    (folder / "house/report.html").write_text(
        '{% extends "pumpreport/report.html" %}\n{% block statement %}' + body + "{% endblock %}"
    )
    return write_job(
        folder,
        REDUCED,
        f'[laboratory]\nname = "Lab"\naddress = "1 Example Road"\n[report]\ntemplates = "house"\n{more}',
    )


def test_a_laboratorys_logo_and_templates(tmp_path):
    Image.new("RGB", (60, 20), "navy").save(tmp_path / "logo.png")
    _, pdf = report_of(with_template(tmp_path, "Our terms for {{ result.id }}. {{ super() }}", 'logo = "logo.png"'))
    pages = pages_of(pdf)
    assert "1 Example Road" in pages[0]
    assert "Our terms for job. The results relate only" in pages[-1]
    with pikepdf.open(io.BytesIO(pdf)) as document:
        assert [
            item for item in document.objects if isinstance(item, pikepdf.Stream) and item.get("/Subtype") == "/Image"
        ]
    assert violations(pdf, tmp_path) == []


@pytest.mark.parametrize(
    "body",
    [
        "{{ ''.__class__.__mro__ }}",
        "{{ grid.__globals__ }}",
        "{{ reslt.id }}",
        "{% if %}",
        "{% include '../job.toml' %}",
    ],
)
def test_a_faulty_template_is_named_with_its_line(tmp_path, body):
    with pytest.raises(RenderFault) as raised:
        report_of(with_template(tmp_path, body))
    assert (raised.value.finding.file, raised.value.finding.line) == ("house/report.html", 2)


@pytest.mark.parametrize("markup", ['<img src="{}">', '<link rel="attachment" href="{}">'])
def test_a_template_reaches_no_file_that_was_not_configured(tmp_path, markup):
    Image.new("RGB", (9, 9)).save(tmp_path / "private.png")
    with pytest.raises(RenderFault, match="can show only its logo"):
        report_of(with_template(tmp_path, markup.format((tmp_path / "private.png").as_uri())))


def test_a_broken_logo_rejects_the_job(tmp_path):
    (tmp_path / "logo.png").write_text("no picture")
    write_job(tmp_path, REDUCED, '[report]\nlogo = "logo.png"')
    (outcome,) = file_all(tmp_path, tmp_path / "out")
    assert (outcome.action, outcome.reasons[0].startswith("logo.png")) == ("rejected", True)


def test_the_csv_holds_the_translated_points_and_no_formula(tmp_path):
    import pumpreport

    rows = [[f"=cmd|{place}", *row] for place, row in enumerate(PUMP.reduced_rows())]
    result = pumpreport.evaluate(
        write_job(tmp_path, csv_text("point," + REDUCED_HEADER, rows), '[[exclude]]\nline = 3\nreason = " @SUM(1);-2"')
    )
    second = list(csv.DictReader(io.StringIO(points_csv(result).decode("utf-8-sig"))))[1]
    assert (second["point"], second["excluded"], float(second["head [m]"])) == (
        "'=cmd|1",
        "'@SUM(1);'-2",
        pytest.approx(PUMP.head_at(25)),
    )


def test_every_text_is_translated_with_the_same_placeholders():
    methods = [("pumpreport/**.py", "python"), ("templates/**.html", "jinja2")]
    with warnings.catch_warnings(action="ignore"):  # of f-strings among the values
        found = extract.extract_from_dir(
            ROOT, methods, {"templates/**.html": {"silent": "false"}}, {"tr": None, "later": None, "_": None}
        )
        texts = {entry[2] for entry in found}
    with (ROOT / "pumpreport/base/locale/zh.po").open("rb") as source:
        catalogue = {message.id: message.string for message in pofile.read_po(source) if message.id}

    def fields(text):
        return {field for _, field, _, _ in string.Formatter().parse(text) if field}

    assert set(catalogue) == texts
    assert [text for text, chinese in catalogue.items() if not chinese or fields(text) != fields(chinese)] == []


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
