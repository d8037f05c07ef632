import io
import json

import pikepdf
import pikepdf.pdfa
import pytest
from bench import PUMP, RAW, REDUCED, REDUCED_HEADER, RIG, csv_text, guarantee, write_job
from report_checks import violations
from scipy.optimize import brentq
from tools import DATA, command, invoke, pages_of, report_of

EXAMPLES = sorted(path for path in DATA.glob("*.toml") if path.name != "bench.toml")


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
    if example.stem == "certificate":
        assert len(pages) == 1
    else:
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
