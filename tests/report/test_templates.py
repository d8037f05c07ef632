import io

import pikepdf
import pikepdf.pdfa
import pytest
from bench import REDUCED, write_job
from PIL import Image
from report_checks import violations
from tools import file_all, pages_of, report_of

from pumpreport.report.page import RenderFault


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
