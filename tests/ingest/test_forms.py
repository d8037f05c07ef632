import random

from bench import PUMP, RIG, evaluate
from hypothesis import given, settings
from hypothesis import strategies as st
from table_samples import assert_the_usual_pump

NAMES = {
    "en": ["Flow rate", "Suction pressure", "Discharge pressure", "Torque", "Speed", "Water temp"],
    "symbols": ["Q", "p1", "p2", "T", "n", "T"],
    "zh": ["流量", "进口压力", "出口压力", "扭矩", "转速", "水温"],
    "de": ["Förderstrom", "Saugdruck", "Enddruck", "Drehmoment", "Drehzahl", "Temperatur"],
    "es": ["Caudal", "Presión de succión", "Presión de descarga", "Par", "Velocidad", "Temperatura"],
    "pt": ["Vazão", "Pressão de sucção", "Pressão de recalque", "Torque", "Rotação", "Temperatura da água"],
    "fr": ["Débit", "Pression d'aspiration", "Pression de refoulement", "Couple", "Vitesse", "Température de l'eau"],
}
GAUGES = [
    ("kPa", 1, 0),
    ("bar", 0.01, 0),
    ("MPa", 0.001, 0),
    ("psig", 0.1450377377, 0),
    ("kgf/cm2", 1 / 98.0665, 0),
    ("mca", 1 / 9.80665, 0),
    ("kPa abs", 1, 101.325),
    ("Pa", 1000, 0),
]
UNITS = [
    [("m3/h", 1, 0), ("L/min", 1000 / 60, 0), ("gpm", 4.402867539, 0), ("L/h", 1000, 0)],
    [*GAUGES, ("mmHg", 7.500615758, 0), ("inHg vac", -0.2952998016, 0)],
    GAUGES,
    [("N.m", 1, 0), ("lbf·ft", 0.7375621493, 0)],
    [("rpm", 1, 0), ("1/min", 1, 0), ("r/min", 1, 0)],
    [("°C", 1, 0), ("°F", 1.8, 32)],
]


def some_form(pick):
    """The usual pump's readings, as some bench or spreadsheet might save them."""
    language = pick.choice(list(NAMES))
    encoding = pick.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "gb18030" if language == "zh" else "cp1252"])
    delimiter, decimal, thousands = pick.choice([",", ";", "\t", "|", "  "]), pick.choice(".,"), pick.random() < 0.3
    units = [pick.choice(options) for options in UNITS]
    order = pick.sample(range(6), 6)
    wide = encoding != "cp1252" and pick.random() < 0.2

    def number(value):
        text = f"{value:z,.7f}" if thousands else f"{value:z.7f}"
        text = text.translate(str.maketrans(",.", ".,")) if decimal == "," else text
        return text.translate(str.maketrans("-0123456789", "−０１２３４５６７８９")) if wide else text

    extra = pick.sample(
        [("Remarks", "ok, steady"), ("PT08 (bar)", pick.choice(["--", "NULL", "#N/A"])), ("Tag", "12")],
        pick.randint(0, 3),
    )
    names = [pick.choice([str, str.upper, str.lower])(NAMES[language][i]) for i in order]
    style = pick.choice(
        ["{} [{}]", "{} ({})", "{}/({})", "{} / {}", "{}_{}", "{}, {}", None]
        + (["{}（{}）"] if language == "zh" else [])
    )
    header = [
        [style.format(name, units[i][0]) if style else name for name, i in zip(names, order, strict=True)]
        + [n for n, _ in extra]
    ]
    header += [] if style else [[pick.choice(["{}", "({})", "[{}]"]).format(units[i][0]) for i in order]]
    body = [
        [number(row[i] * units[i][1] + units[i][2]) for i in order] + [cell for _, cell in extra]
        for row in PUMP.raw_rows()
    ]
    body[4:4] = pick.choice([[], [[]], header, [["# valve adjusted"]], [[""] * 6]])
    above = pick.sample(
        [["Pump test"], ["Serial: 0042"], ["# bench 3, 50 Hz"], [], ["Order", "12"]], pick.randint(0, 4)
    )
    below = pick.choice([[], [[], ["Tested by: ____"]], [["Average", *body[1][1:]]], [["Air temperature", "21"]]])
    quote_all = delimiter != "  " and pick.random() < 0.2

    def line(cells):
        if delimiter == "  ":
            return "".join(cell.ljust(len(cell) + 2).rjust(42) for cell in cells)
        return delimiter.join(f'"{cell}"' if quote_all or delimiter in cell else cell for cell in cells)

    lines = [f"sep={delimiter}"] * (delimiter in ",;" and pick.random() < 0.2) + [
        line(row) for row in above + header + body + below
    ]
    end = pick.choice(["\n", "\r\n", "\r"])
    return (end.join(lines) + pick.choice(["", end])).encode(encoding), pick.choice(
        [".csv", ".txt", ".tsv", ".dat", ".CSV"]
    )


@settings(max_examples=250)
@given(st.integers(0, 2**32))
def test_every_form_of_one_table_gives_the_same_result(tmp_path_factory, seed):
    content, suffix = some_form(random.Random(seed))
    assert_the_usual_pump(evaluate(tmp_path_factory.mktemp("form"), content, RIG, suffix=suffix))
