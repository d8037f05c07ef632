"""The mechanical run, on bearings that warm with two time constants in a room that warms too."""

import numpy as np
import pytest
from bench import codes, csv_text, found

import pumpreport

HEADER = "time [min],Bearing DE [degC],Bearing NDE [degC],Ambient [degC]"


def room(minutes):
    return 20 + minutes / 90


def rise(minutes, final):
    return final * (1 - 0.7 * np.exp(-minutes / 14) - 0.3 * np.exp(-minutes / 35))


def rows_of(minutes, finals=(30, 22), noise=0.0, digits=1):
    rng, minutes = np.random.default_rng(4), np.asarray(minutes, dtype=float)
    bearings = [room(minutes) + rise(minutes, final) + rng.normal(0, noise, len(minutes)) for final in finals]
    return np.column_stack([minutes, np.round(np.column_stack([*bearings, room(minutes)]), digits)])


def run(folder, rows, more="", header=HEADER):
    (folder / "job.csv").write_text(rows if isinstance(rows, str) else csv_text(header, rows), "utf-8")
    (folder / "job.toml").write_text(f'[running]\ndata = "job.csv"\n{more}', "utf-8")
    return pumpreport.evaluate(folder)


@pytest.mark.parametrize(
    ("minutes", "noise", "digits"),
    [
        (np.arange(0, 181, 1 / 12), 0.4, 1),
        (np.arange(0, 181, 2), 0.15, 1),
        ([0, 5, 10, 20, 45, 90, 120, 150, 180], 0, 0),
    ],
    ids=["a logger", "every two minutes", "by hand"],
)
def test_a_sound_run_passes_in_silence(tmp_path, minutes, noise, digits):
    result = run(tmp_path, rows_of(minutes, noise=noise, digits=digits))
    assert (result.verdict, result.findings) == ("pass", ())
    assert [bearing.rise_k for bearing in result.running.bearings] == pytest.approx([30, 22], abs=0.8)
    assert result.running.duration_min == pytest.approx(180, abs=1)


@pytest.mark.parametrize(
    ("minutes", "finals", "more", "verdict"),
    [
        (180, (30, 42), "", "fail"),
        (180, (30, 42), 'rise = "81 degF"', "pass"),
        (180, (30, 42), 'temperature = "82 degC"', "pass"),
        (180, (30, 22), 'temperature = "50 degC"', "fail"),
        (180, (30, 22), 'least_duration = "4 h"', "inconclusive"),
        (40, (30, 22), "", "inconclusive"),
        (40, (60, 22), "", "fail"),
        (8, (3, 2), "", "inconclusive"),
    ],
)
def test_the_limits(tmp_path, minutes, finals, more, verdict):
    result = run(tmp_path, rows_of(np.arange(0, minutes + 1, 2), finals), more)
    assert result.verdict == verdict
    assert len(result.findings) == (verdict == "inconclusive")


def test_a_spike_fails_no_pump_but_a_hot_spell_does(tmp_path):
    rows = rows_of(np.arange(0, 180, 0.1))
    rows[900, 1] = 120
    assert run(tmp_path, rows).verdict == "pass"
    rows[900:930, 1] = 75
    assert run(tmp_path, rows).verdict == "fail"


def stopped_after(minutes, cooling):
    rows = rows_of(np.arange(0, minutes + cooling + 1, 1.0))
    off = np.maximum(rows[:, 0] - minutes, 0)
    for column, final in ((1, 30), (2, 22)):
        rows[:, column] = rows[:, 3] + rise(np.minimum(rows[:, 0], minutes), final) * np.exp(-off / 30)
    return rows, off


@pytest.mark.parametrize("cooling", [2, 4, 20, 200])
def test_a_pump_that_was_stopped_while_warming_never_looks_settled(tmp_path, cooling):
    assert run(tmp_path, stopped_after(25, cooling)[0]).verdict == "inconclusive"


def test_a_column_of_speed_tells_the_run_from_the_standstill(tmp_path):
    rows, off = stopped_after(150, 200)
    result = run(tmp_path, np.column_stack([rows, 2900 * (off == 0)]), header=HEADER + ",Speed [rpm]")
    assert (result.verdict, result.running.duration_min) == ("pass", 150)


def test_a_night_between_two_runs_is_no_running_time(tmp_path):
    rows = rows_of(np.arange(0, 151, 5))
    result = run(tmp_path, np.concatenate([rows, rows + np.array([1000, 0, 0, 0])]), 'least_duration = "4 h"')
    assert (result.verdict, result.running.duration_min) == ("inconclusive", 150)


@pytest.mark.parametrize(
    "header",
    [
        "时间(min),前轴承温度(℃),后轴承温度(℃),室温(℃)",
        "Time (min),DE (°C),NDE temp (°C),Room (°C)",
        "Elapsed time [min],Oil sump temperature [°C],Thrust brg [°C],Air temperature [°C]",
    ],
)
def test_headers_as_people_write_them(tmp_path, header):
    result = run(tmp_path, rows_of(np.arange(0, 181, 10), (30, 42)), header=header)
    assert [bearing.passed for bearing in result.running.bearings] == [True, False]


def test_clock_times_across_midnight_in_fahrenheit(tmp_path):
    rows = [
        [f"{(22 + int(m) // 60) % 24}:{int(m) % 60:02}", *(1.8 * np.array(rest) + 32)]
        for m, *rest in rows_of(range(0, 181, 15))
    ]
    result = run(tmp_path, rows, header=HEADER.replace("degC", "degF").replace("time [min]", "Time"))
    assert result.running.rise_k == pytest.approx(30, abs=0.2)
    assert result.running.duration_min == 180


def test_a_temperature_of_unknown_meaning_counts_only_if_it_could_decide(tmp_path):
    header = "time [min],Bearing DE [degC],TT02 [degC],Ambient [degC]"
    assert run(tmp_path, rows_of(range(0, 181, 5)), header=header).findings == ()
    hot = rows_of(range(0, 181, 5), (30, 55))
    assert codes(run(tmp_path, hot, header=header)) == {"ambiguous"}
    assert run(tmp_path, hot, 'bearings = ["Bearing DE", "TT02"]', header).verdict == "fail"
    assert run(tmp_path, hot, header=header.replace("TT02", "Motor winding")).verdict == "pass"


def test_a_rise_needs_the_rooms_temperature(tmp_path):
    rows, header = rows_of(range(0, 181, 5))[:, :3], HEADER.rsplit(",", 1)[0]
    assert run(tmp_path, rows, header=header).verdict == "inconclusive"
    assert run(tmp_path, rows, 'ambient_temperature = "21 degC"', header).running.rise_k == pytest.approx(31, abs=0.2)


@pytest.mark.parametrize("lost", [0, np.nan])
def test_a_sensor_that_is_lost_passes_no_bearing(tmp_path, lost):
    rows = rows_of(range(0, 181, 5))
    rows[0 if lost == 0 else 12 :, 2] = lost
    assert run(tmp_path, csv_text(HEADER, rows).replace("nan", "")).verdict == "inconclusive"


def test_faults_name_the_logs_line_and_its_own_keys(tmp_path):
    rows = rows_of(range(0, 181, 5))
    rows[7, 1] = 850
    assert [(one.code, one.line) for one in run(tmp_path, rows).findings] == [("implausible", 9)]
    unnamed = run(tmp_path, rows_of(range(0, 181, 5)), header="time [min],T1 [degC],T2 [degC],Ambient [degC]")
    assert str(found(unnamed, "column-missing")[0].mends[0]) == '[running] bearings = ["T1 [degC]", "T2 [degC]"]'


def test_minutes_and_seconds_are_no_hours_and_minutes(tmp_path):
    rows = [[f"{int(m):02}:00", *rest] for m, *rest in rows_of(range(31))]
    result = run(tmp_path, rows, header=HEADER.replace("time [min]", "Running time (mm:ss)"))
    assert (result.verdict, result.running.duration_min) == ("inconclusive", 30)


def test_a_stop_that_only_the_bearings_show_ends_the_run(tmp_path):
    first, second = stopped_after(120, 70)[0], rows_of(np.arange(1, 131.0))
    result = run(tmp_path, np.concatenate([first, second + np.array([190, 0, 0, 0])]), 'least_duration = "4 h"')
    assert result.verdict == "inconclusive"
    assert result.running.duration_min < 145


def test_the_time_before_the_start_is_no_running_time(tmp_path):
    waiting = np.column_stack([np.arange(0, 90, 2), np.full((45, 3), 20)])
    result = run(tmp_path, np.concatenate([waiting, rows_of(range(0, 121, 2)) + np.array([90, 0, 0, 0])]))
    assert result.running.duration_min == 120
    assert run(tmp_path, waiting).verdict == "inconclusive"


def test_two_days_are_two_runs(tmp_path):
    rows = [
        [f"2026-03-0{1 + (m > 120)}", f"{8 + int(m) // 60}:{int(m) % 60:02}", *rest]
        for m, *rest in rows_of(range(0, 241, 10))
    ]
    assert run(tmp_path, rows, header="Date," + HEADER.replace("time [min]", "Time")).running.duration_min == 120


@pytest.mark.parametrize(
    ("name", "verdict"),
    [("Oil outlet temperature", "fail"), ("Bearing cooling water outlet", "pass"), ("轴承冷却水温", "pass")],
)
def test_oil_is_a_bearings_and_its_cooling_water_is_not(tmp_path, name, verdict):
    assert (
        run(tmp_path, rows_of(range(0, 181, 5), (30, 65)), header=HEADER.replace("Bearing NDE", name)).verdict
        == verdict
    )


@pytest.mark.parametrize(("column", "reading"), [(3, 0), (1, 850), (2, -999.9)])
def test_one_lost_reading_of_a_logger_decides_nothing(tmp_path, column, reading):
    rows = rows_of(range(181))
    rows[100, column] = reading
    assert run(tmp_path, rows).verdict == "pass"


@pytest.mark.parametrize("reading", ["stuck", "in the room's air"])
def test_a_sensor_that_never_warms_has_not_shown_a_settled_bearing(tmp_path, reading):
    rows = rows_of(range(0, 181, 5))
    rows[:, 2] = 25 if reading == "stuck" else rows[:, 3] + 0.3
    result = run(tmp_path, rows)
    (finding,) = found(result, "implausible")
    assert result.verdict == "inconclusive"
    assert str(finding.mends[0]) == '[running] bearings = ["Bearing DE [degC]"]'


def test_a_bearing_that_runs_cool_is_sound(tmp_path):
    result = run(tmp_path, rows_of(range(0, 181, 5), finals=(30, 3)))
    assert (result.verdict, result.findings) == ("pass", ())


def test_a_dead_sensor_is_found_after_a_warm_start_too(tmp_path):
    rows = rows_of(range(40, 221, 5))
    assert run(tmp_path, rows).findings == ()
    rows[:, 2] = 20.5
    assert run(tmp_path, rows).verdict == "inconclusive"


def test_a_reading_that_freezes_while_it_rises(tmp_path):
    rows = rows_of(range(0, 181, 2), finals=(50, 22), noise=0.1)
    rows[8:, 1] = rows[8, 1]

    result = run(tmp_path, rows)
    assert (result.verdict, codes(result)) == ("inconclusive", {"implausible"})
    assert "after 16" in result.findings[0].message


@pytest.mark.parametrize(("kept", "verdict"), [(0.1, "inconclusive"), (0.7, "pass")])
def test_a_sensor_that_comes_loose_while_the_pump_runs(tmp_path, kept, verdict):
    rows = rows_of(range(0, 181, 2), finals=(38, 22))
    rows[30:, 1] = rows[30:, 3] + kept * (rows[30:, 1] - rows[30:, 3])
    result = run(tmp_path, np.column_stack([rows, np.full(len(rows), 2950)]), header=HEADER + ",speed [rpm]")
    assert (result.verdict, codes(result)) == (verdict, {"implausible"})
