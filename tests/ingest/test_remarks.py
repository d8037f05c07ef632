import pytest
from bench import PUMP, REDUCED_HEADER, csv_text, evaluate
from table_samples import assert_the_usual_pump


def test_labels_that_remark_on_points_keep_them_all(tmp_path):
    labels = ["Shut-off", "Min", "", "", "", "Rated", "", "Max", ""]
    rows = [[label, *row] for label, row in zip(labels, PUMP.reduced_rows(), strict=True)]
    rows += [["Max", 130, 61, PUMP.power_at(130)], ["Guarantee", 100, 55, 18]]
    assert_the_usual_pump(evaluate(tmp_path, csv_text("Point," + REDUCED_HEADER, rows)))


@pytest.mark.parametrize(
    ("above", "column", "cell", "severity"),
    [
        ("Motor speed: 2990 rpm", "x", 1, "error"),
        ("", "n", 2990, "error"),
        ("Curve at 2990 rpm", "x", 1, "warning"),
        ("Density: 1200", "x", 1, "warning"),
        ("Rated speed: 3000 rpm\nSpeed: 2900 rpm", "n", 1, None),
    ],
)
def test_a_stated_value_does_not_go_unread_in_silence(tmp_path, above, column, cell, severity):
    data = csv_text(f"{above}\n{REDUCED_HEADER},{column}", [[*row, cell] for row in PUMP.reduced_rows()])
    result = evaluate(tmp_path, data, '[pump]\nspeed = "2900 rpm"')
    assert [finding.severity for finding in result.findings] == ([severity] if severity else [])
