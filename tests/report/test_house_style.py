"""A laboratory's logo and font leave the report a PDF/A."""

import base64
import io
import shutil
from pathlib import Path

import matplotlib
import pytest
from bench import REDUCED, codes, evaluate, found, write_job
from PIL import Image
from report_checks import violations
from tools import pages_of, report_of

GEORGIAN = "ტუმბო"  # "pump"; DejaVu has the script, and our fonts do not
DEJAVU = Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf")


def picture(mode, kind):
    stream = io.BytesIO()
    Image.new("RGB", (60, 20), "navy").convert(mode).save(stream, kind)
    return stream.getvalue()


def in_svg(png):
    image = f'<image width="60" height="20" href="data:image/png;base64,{base64.b64encode(png).decode()}"/>'
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="60" height="20">{image}</svg>'.encode()


LOGOS = {
    "rgba.png": picture("RGBA", "PNG"),
    "rgb.jpg": picture("RGB", "JPEG"),
    "cmyk.jpg": picture("CMYK", "JPEG"),
    "photo.svg": in_svg(picture("RGB", "PNG")),
}


@pytest.mark.parametrize("name", LOGOS)
def test_a_logo(tmp_path, name):
    (tmp_path / name).write_bytes(LOGOS[name])
    pdf = report_of(write_job(tmp_path, REDUCED, f'[report]\nlogo = "{name}"'))[1]
    assert violations(pdf, tmp_path) == []
    assert b"/Subtype /Image" in pdf


def test_a_name_that_no_font_has_draws_a_warning_until_a_font_is_named(tmp_path):
    sheet = f'[test]\ncustomer = "{GEORGIAN}"\n'
    (warning,) = found(evaluate(tmp_path, REDUCED, sheet), "character-missing")
    assert (warning.severity, "[U+10E2]" in warning.message) == ("warning", True)
    shutil.copy(DEJAVU, tmp_path / "own.ttf")
    result, pdf = report_of(write_job(tmp_path, REDUCED, sheet + '[report]\nfont = "own.ttf"'))
    assert ("character-missing" in codes(result), GEORGIAN in pages_of(pdf)[0]) == (False, True)
    assert violations(pdf, tmp_path) == []


def test_a_font_that_is_none(tmp_path):
    (tmp_path / "own.ttf").write_text("no font")
    result = evaluate(tmp_path, REDUCED, '[report]\nfont = "own.ttf"')
    assert (result.status, result.findings[0].file) == ("rejected", "own.ttf")
