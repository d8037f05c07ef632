"""What the tests of advice share."""

import numpy as np
from bench import REDUCED_HEADER, csv_text, found

from pumpreport.report.headlines import headlines

HEAD = '[pump]\nspeed = "2900 rpm"\nimpeller_diameter = "210 mm"\n'
DENSE = np.linspace(0, 1.35, 19)


def table(pump, shares=DENSE):
    flows = pump.flow * np.array(shares)
    return csv_text(REDUCED_HEADER, zip(flows, pump.head_at(flows), pump.power_at(flows), strict=True))


def said(result):
    return " ".join(headlines(result)).replace("\N{NO-BREAK SPACE}", " ")


def message(result, code):
    (finding,) = found(result, code)
    return finding.message.replace("\N{NO-BREAK SPACE}", " ")


def station(static, loss, more="", flow=100):
    pipe = f'loss = {{ flow = "{flow} m3/h", head = "{loss} m" }}'
    return f'{HEAD}[station]\nstatic_head = "{static} m"\n{pipe}\nmotor_efficiency = "90 %"\n{more}\n'


def motor(kilowatts):
    return f'[motor]\nrated_power = "{kilowatts} kW"\n'
