"""All files are synthetic."""

import pytest
from bench import REDUCED, REDUCED_HEADER, write_job
from typer.testing import CliRunner

import pumpreport
from pumpreport.cli import app

NOTE = "Flow meter was recalibrated on 12 March, head gauge too.\nPlease retest pump 7.\n"


def test_a_note_is_passed_over_with_a_word(tmp_path):
    write_job(tmp_path, REDUCED)
    note = write_job(tmp_path, NOTE, name="note", suffix=".txt")
    outcome = CliRunner().invoke(app, ["check", str(tmp_path)])
    assert (outcome.exit_code, "note.txt holds no readings" in outcome.output) == (0, True)
    assert CliRunner().invoke(app, ["check", str(note)]).exit_code == 1


@pytest.mark.parametrize(
    ("data", "sheet"),
    [(NOTE, ""), ("", None), (REDUCED_HEADER, None), ("a b\n1 2\n3 4", None), (b"ab\x01\x02\x03", None)],
)
def test_a_damaged_or_named_file_is_no_note(tmp_path, data, sheet):
    write_job(tmp_path, data, sheet, suffix=".txt")
    assert [result.status for result in pumpreport.evaluate_all(tmp_path)] == ["rejected"]
