"""The full report as a customer gets it, and the one-page certificate."""

import io
import re
import shutil

import numpy as np
import pypdf
import pytest
from bench import PUMP, RAW, RAW_HEADER, RIG, csv_text, guarantee, write_job
from model_samples import without_a_pdf
from tools import DATA, file_all, invoke, pages_of, report_of

CERTIFICATE = '[report]\nform = "certificate"\n'
NOISE = '[[checks]]\nname = "Noise"\nvalue = "{} dB(A)"\nmost = "85 dB(A)"\n'


def embedded_in(pdf):
    return {name: files[0] for name, files in pypdf.PdfReader(io.BytesIO(pdf)).attachments.items()}


@pytest.mark.parametrize("language", ["en", "zh"])
def test_a_plain_acceptance_test_fits_two_pages(language):
    assert len(pages_of(report_of(DATA / "acceptance.toml", language)[1])) == 2


@pytest.mark.parametrize("example", ["signals", "vortex", "viscous", "factory", "cutting-curves"])
def test_a_customer_reads_no_key_no_account_and_no_unit_in_plain_letters(example):
    pages = pages_of(report_of(DATA / f"{example}.toml")[1])
    assert re.findall(r"tester@bench|‹|m3/h|N\*m|degC|\*Q|\^|\b[a-z]+_[a-z]+\b", " ".join(pages)) == []
    assert "Method and record" in pages[-1]


def test_page_one_lists_every_part():
    first = pages_of(report_of(DATA / "factory.toml")[1])[0]
    for row in ("Performance ISO 9906", "Hydrostatic test", "Mechanical run", "Noise at 1 m ≤ 85 dB(A) 78 dB(A) Pass"):
        assert row in first


def test_attachments_are_embedded_archived_and_no_tests(tmp_path):
    (tmp_path / "in").mkdir()
    for path in DATA.glob("factory*"):
        shutil.copy(path, tmp_path / "in")
    (tmp_path / "in/result.json").write_text("A supplier's file of that name")
    with (tmp_path / "in/factory.toml").open("a") as sheet:
        sheet.write('[[checks]]\nname = "Material"\nattachment = "result.json"\n')
    (outcome,) = file_all(tmp_path / "in", tmp_path / "out")
    embedded = embedded_in((tmp_path / "out" / outcome.path).read_bytes())
    assert embedded["factory-balancing.txt"] == (DATA / "factory-balancing.txt").read_bytes()
    assert embedded["result.json"].startswith(b"{")
    assert b"A supplier's file of that name" in embedded.values()
    shutil.rmtree(tmp_path / "in")
    assert invoke("replay", tmp_path / "out").stdout.endswith("same result\n")


def test_changing_a_result_for_the_better_is_a_question_and_adding_one_is_not(tmp_path):
    inbox, out = tmp_path / "in", tmp_path / "out"
    write_job(inbox, RAW, RIG + NOISE.format(87))
    (inbox / "bench.toml").write_text('[[checks]]\nname = "Rotation"')
    assert file_all(inbox, out, without_a_pdf)[0].outcome == "fail"
    write_job(inbox, RAW, RIG + NOISE.format(87) + '[[checks]]\nname = "Rotation"\npassed = true')
    assert file_all(inbox, out, without_a_pdf)[0].action == "revised"
    write_job(inbox, RAW, RIG + NOISE.format(81) + '[[checks]]\nname = "Rotation"\npassed = true')
    assert file_all(inbox, out, without_a_pdf)[0].action == "held"


def test_a_revision_names_a_changed_setting_by_its_title(tmp_path):
    for head in (50.0, 50.5):
        write_job(tmp_path / "in", RAW, RIG + guarantee(head=head))
        (outcome,) = file_all(tmp_path / "in", tmp_path / "out")
    assert "Guarantee: Head 50.0 m 50.5 m" in " ".join(pages_of((tmp_path / "out" / outcome.path).read_bytes()))


@pytest.mark.parametrize(("language", "paper"), [("en", "A4"), ("zh", "A4"), ("en", "Letter")])
@pytest.mark.parametrize(("points", "checks"), [(1, 0), (7, 3), (14, 0), (9, 12), (40, 2)])
def test_a_certificate_is_one_page_and_keeps_its_warnings(tmp_path, points, checks, language, paper):
    data = csv_text(RAW_HEADER, PUMP.raw_rows(np.linspace(0, 1.3, points) if points > 1 else [1]))
    sheet = (
        RIG
        + guarantee(flow=75.0, head=55.0)
        + "".join(NOISE.format(80 + n).replace("Noise", f"Noise {n}") for n in range(checks))
    )
    sheet += (
        f'[instruments.flow]\ncalibration_due = 2020-01-01\n[test]\ndate = 2026-03-01\n{CERTIFICATE}paper = "{paper}"'
    )
    (page,) = pages_of(report_of(write_job(tmp_path, data, sheet), language)[1])
    assert "2020-01-01" in page
    assert page.count("85 dB(A)") >= checks


def test_a_certificate_embeds_all_that_the_full_report_does(tmp_path):
    full, short = (embedded_in(report_of(write_job(tmp_path, RAW, RIG + form))[1]) for form in ("", CERTIFICATE))
    assert set(short) == {*full, "points.csv"}


def test_a_certificate_keeps_a_laboratorys_own_statement(tmp_path):
    (tmp_path / "house").mkdir()
    (tmp_path / "house/report.html").write_text(
        '{% extends "pumpreport/report.html" %}{% block statement %}Our terms.{% endblock %}'
    )
    (page,) = pages_of(report_of(write_job(tmp_path, RAW, RIG + CERTIFICATE + 'templates = "house"'))[1])
    assert "Our terms." in page
