import pytest
from bench import PUMP, RAW_HEADER, RHO, RIG, G, csv_text, evaluate
from table_samples import assert_the_usual_pump

from pumpreport.ingest.headers import read_header


@pytest.mark.parametrize(
    ("text", "quantity", "kind"),
    [
        ("Q/(m3/h)", "flow", "flow"),
        ("flow_m3h", "flow", "flow"),
        ("flow_l_s", "flow", "flow"),
        ("FlowRate [GPM]", "flow", "flow"),
        ("流量Q(m³/h)", "flow", "flow"),
        ("流量 Flow m3/h", "flow", "flow"),
        ("Discharge (L/s)", "flow", "flow"),
        ("Discharge (bar)", "outlet_pressure", "pressure"),
        ("T (N.m)", "torque", "torque"),
        ("T (°C)", "temperature", "temperature"),
        ("t [s]", "time", "time"),
        ("Head (kPa)", "head", "pressure"),
        ("H/m", "head", "length"),
        ("P1 [kW]", "motor_power", "power"),
        ("P1 [bar]", "inlet_pressure", "pressure"),
        ("p_in_kPa", "inlet_pressure", "pressure"),
        ("η %", "efficiency", "ratio"),
        ("Pressure (kPa) inlet", "inlet_pressure", "pressure"),
        ("Durchfluss in m³/h", "flow", "flow"),
        ("RPM", "speed", "speed"),
        ("Motor Power (W)", "motor_power", "power"),
        ("NPSHr (ft)", "npsh", "length"),
        ("Rated flow (m3/h)", None, "flow"),
        ("Motor temperature (°C)", None, "temperature"),
        ("Hydraulic power (kW)", None, "power"),
        ("Motor efficiency (%)", "motor_efficiency", "ratio"),
        ("Flow (x1000 m3/h)", "flow", None),
        ("Speed (Hz)", "speed", None),
        ("n", None, None),
        ("Velocity head (m)", None, "length"),
    ],
)
def test_headers(text, quantity, kind):
    header = read_header(text)
    assert (header.quantity, header.unit and header.unit.kind) == (quantity, kind)


@pytest.mark.parametrize(
    ("text", "reference"),
    [
        ("进口真空度(kPa)", "vacuum"),
        ("Vacuum gauge (mmHg)", "vacuum"),
        ("Inlet absolute pressure [bar]", "absolute"),
        ("Suction (psia)", "absolute"),
        ("p1 (bar(g))", "gauge"),
    ],
)
def test_what_a_pressure_is_measured_against(text, reference):
    assert (read_header(text).quantity, read_header(text).reference) == ("inlet_pressure", reference)


def test_a_head_in_kilopascal(tmp_path):
    assert_the_usual_pump(
        evaluate(
            tmp_path,
            csv_text(
                "Flow (m3/h),Head (kPa),Power (kW)", [[q, h * RHO * G / 1000, p] for q, h, p in PUMP.reduced_rows()]
            ),
        )
    )


@pytest.mark.parametrize(
    "header",
    [
        ",Inlet,Outlet,Shaft,,\nFlow,Pressure,Pressure,Torque,Speed,Temperature\nm3/h,kPa,kPa,Nm,rpm,°C",
        "Flow,Pressure,,Torque,Speed,Temperature\nm3/h,Inlet (kPa),Outlet (kPa),Nm,rpm,°C",
        "Hydraulics,,,Drive,,\n" + RAW_HEADER,
        '"Flow\n(m3/h)","Inlet pressure\n(kPa)","Outlet pressure\n(kPa)","Torque\n(Nm)","Speed\n(rpm)","Temp\n(C)"',
        "流量,进口压力,出口压力,扭矩,转速,水温\nQ,p1,p2,M,n,t\nm3/h,kPa,kPa,N·m,r/min,℃",
        "Rated flow [m3/h],Head [m],Speed [rpm]\n100,50,2900\n\n# " + RAW_HEADER,
    ],
)
def test_headers_of_several_rows(tmp_path, header):
    assert_the_usual_pump(evaluate(tmp_path, csv_text(header, PUMP.raw_rows()), RIG))


@pytest.mark.parametrize(
    "header",
    [
        "流量,进口真空度,出口压力,扭矩,转速,水温\nQ,p1,p2,M,n,t\nm3/h,kPa,kPa,N·m,r/min,℃\n(1),(2),(3),(4),(5),(6)",
        ",Vacuum,,,,\nFlow,Suction,Discharge,Torque,Speed,Temp\nm3/h,kPa,kPa,Nm,rpm,°C",
        "Flow,Suction,Discharge,Torque,Speed,Temp\nm3/h,kPa,kPa,Nm,rpm,°C\n,vacuum,gauge,,,",
    ],
)
def test_a_reference_in_any_row_of_the_header_counts(tmp_path, header):
    rows = [[row[0], -row[1], *row[2:]] for row in PUMP.raw_rows()]
    assert_the_usual_pump(evaluate(tmp_path, csv_text(header, rows), RIG))


def test_a_name_wins_over_the_symbol_below_it(tmp_path):
    data = csv_text("Flow,Head,Motor input\nQ,H,P\nm3/h,m,kW", [[q, h, p / 0.9] for q, h, p in PUMP.reduced_rows()])
    assert_the_usual_pump(evaluate(tmp_path, data, '[motor]\nefficiency = "90 %"'))
