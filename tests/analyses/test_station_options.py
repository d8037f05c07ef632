import numpy as np
import pytest
from advice_samples import message, said, station, table
from bench import PUMP, REDUCED, REDUCED_HEADER, csv_text, evaluate, guarantee
from pytest import approx
from simulation.pumps import SHAPES, random_pump


@pytest.mark.parametrize("year", ['hours = "8000 h"', 'volume = "800000 m3"'])
def test_the_yearly_volume_is_a_minimum_flow(tmp_path, year):
    result = evaluate(tmp_path, REDUCED, station(30, 20, year)).station
    options = (result.trim, result.best_trim, result.speed_control, result.throttling)
    assert [option.flow_m3h for option in options] == approx([800_000 / 8760] * 4, abs=0.01)


@pytest.mark.parametrize(("year", "hours"), [('volume = "900000 m3"', None), ('hours = "8760 h"', approx(8760))])
def test_a_station_with_no_hours_to_spare_gets_no_option(tmp_path, year, hours):
    result = evaluate(tmp_path, REDUCED, station(30, 20, year))
    assert (result.station.ranking, result.station.operating.yearly_hours) == (("operating",), hours)
    assert any("No yearly figures" in one.message for one in result.findings) == (hours is None)


@pytest.mark.parametrize("least", [90, 40])
def test_a_closed_loop_is_ranked_by_energy(tmp_path, least):
    result = evaluate(tmp_path, REDUCED, station(0, 50, f'minimum_flow = "{least} m3/h"'))
    loop, ratio = result.station, least / 100
    assert loop.speed_control.speed_rpm == approx(2900 * ratio)
    slowed = 1 - 0.24 * ratio**-0.1  # Sârbu and Borza
    assert loop.speed_control.energy_kwhm3 == approx(PUMP.power_at(100) * ratio**2 / 100 / 0.9 * 0.76 / slowed)
    assert loop.throttling.energy_kwhm3 == approx(PUMP.power_at(least) / least / 0.9)
    assert (loop.ranking[:2], loop.ranking[-2:]) == (("speed_control", "best_speed"), ("operating", "throttling"))
    assert (loop.operating.station_efficiency_pct, bool(loop.trim)) == (None, least == 90)
    assert "0.0 %" not in said(result)


def test_a_closed_loop_without_a_minimum_flow_asks_for_one(tmp_path):
    result = evaluate(tmp_path, REDUCED, station(0, 50))
    assert (result.station.ranking, "minimum_flow" in message(result, "no-answer")) == (("operating",), True)


def test_an_optimum_under_the_measured_range_leaves_the_minimum_flow_to_aim_at(tmp_path):
    data = csv_text(REDUCED_HEADER, PUMP.reduced_rows()[3:])
    assert evaluate(tmp_path, data, station(2, 48, 'minimum_flow = "90 m3/h"')).station.trim.flow_m3h == approx(90)


@pytest.mark.parametrize("shape", SHAPES)
def test_no_option_of_any_station_needs_over_a_year_or_misses_the_system(tmp_path, shape):
    rng = np.random.default_rng(SHAPES.index(shape))
    for share in (0, 0.3, 0.7):
        pump = random_pump(rng, shape)
        sheet = station(share * pump.head, (1 - share) * pump.head, f'hours = "{rng.uniform(5000, 8700)} h"', pump.flow)
        result = evaluate(tmp_path, table(pump, np.linspace(0, 1.35, 55)), sheet).station
        assert max(getattr(result, name).yearly_hours for name in result.ranking) <= 8760.01
        slowed = result.speed_control
        needed = pump.head * (share + (1 - share) * (slowed.flow_m3h / pump.flow) ** 2)
        assert pump.head_at(slowed.flow_m3h / slowed.ratio) * slowed.ratio**2 == approx(needed, rel=0.002)


def test_no_option_runs_the_pump_under_its_own_minimum_flow(tmp_path):
    result = evaluate(tmp_path, REDUCED, station(10, 40) + guarantee(more='minimum_flow = "70 m3/h"')).station
    options = (result.trim, result.best_trim, result.speed_control, result.throttling)
    assert [option.flow_m3h for option in options] == approx([70] * 4, abs=0.01)


def test_a_crawling_pump_draws_a_warning(tmp_path):
    result = evaluate(tmp_path, REDUCED, station(0, 50, 'minimum_flow = "55 m3/h"'))
    slower = evaluate(tmp_path, REDUCED, station(0, 50, 'minimum_flow = "40 m3/h"'))
    assert ["of the speed" in " ".join(f.message for f in one.findings) for one in (result, slower)] == [False, True]
