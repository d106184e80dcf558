"""A program that has EPANET read and solve `network.inp` in the present folder, and writes `network.json`.

EPANET's own toolkit is used rather than WNTR, since it alone reads all that EPANET accepts, the files of
version 2.3 included. It runs as a process of its own because it is C code that trusts its input.
"""

import json
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from epanet import toolkit as en

FLOW_UNITS = ("cfs", "gpm", "mgd", "imgd", "afd", "L/s", "L/min", "ML/d", "m3/h", "m3/d", "m3/s")
NODE_KINDS = ("junction", "reservoir", "tank")
LINK_KINDS = ("CV", "pipe", "pump", "PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")
KW_PER_HP = 0.7457
CURVE_FORMS = ("power", "function", "points")


def curve(project: Any, index: float) -> list[list[float]]:
    points = range(1, en.getcurvelen(project, int(index)) + 1) if index else ()
    return [en.getcurvevalue(project, int(index), point) for point in points]


def node(project: Any, index: int) -> dict[str, Any]:
    def value(key: int) -> Any:
        return en.getnodevalue(project, index, key)

    found = {
        "name": en.getnodeid(project, index),
        "kind": NODE_KINDS[en.getnodetype(project, index)],
        "elevation": value(en.ELEVATION),
        "head": value(en.HEAD),
    }
    with suppress(Exception):  # the toolkit's only way to say that there are none
        found["position"] = en.getcoord(project, index)
    if found["kind"] == "junction":
        found |= {"demand": value(en.DEMANDFLOW), "emitter": value(en.EMITTER)}
        found["emitted"] = value(en.EMITTERFLOW) + value(en.LEAKAGEFLOW)
    elif found["kind"] == "tank":
        found |= {"diameter": value(en.TANKDIAM), "height": value(en.MAXLEVEL)}
        found["volumes"] = curve(project, value(en.VOLCURVE))
    return found


def link(project: Any, index: int) -> dict[str, Any]:
    def value(key: int) -> Any:
        return en.getlinkvalue(project, index, key)

    found = {
        "name": en.getlinkid(project, index),
        "kind": LINK_KINDS[en.getlinktype(project, index)],
        "ends": [en.getnodeid(project, end) for end in en.getlinknodes(project, index)],
        "status": ("closed", "open", "active")[int(value(en.STATUS))],
        "flow": value(en.FLOW),
        "setting": value(en.SETTING),
    }
    if found["kind"] == "pump":
        found["form"] = CURVE_FORMS[en.getpumptype(project, index)]
        found["curve"] = curve(project, value(en.PUMP_HCURVE))
        found["power"] = value(en.PUMP_POWER)
        found["efficiency"] = value(en.PUMP_EFFIC) or en.getoption(project, en.GLOBALEFFIC) / 100
        found["status"] = "open" if value(en.PUMP_STATE) == en.PUMP_XHEAD else found["status"]
    else:
        found |= {"length": value(en.LENGTH), "diameter": value(en.DIAMETER)}
        found |= {"roughness": value(en.ROUGHNESS), "minor_loss": value(en.MINORLOSS)}
    return found


def correct_powers(project: Any) -> None:
    """Version 2.3.5 converts a pump's kW to hp once too often, so that 30 kW would lift as 40 kW do."""
    for index in range(1, en.getcount(project, en.LINKCOUNT) + 1):
        if en.getlinktype(project, index) == en.PUMP and en.getpumptype(project, index) == en.CONST_HP:
            power = en.getlinkvalue(project, index, en.PUMP_POWER)
            en.setlinkvalue(project, index, en.PUMP_POWER, power * KW_PER_HP)


def solve(project: Any) -> dict[str, Any]:
    en.open(project, "network.inp", "network.rpt", "")
    flow_unit = en.getflowunits(project)
    en.setoption(project, en.PRESS_UNITS, en.FEET if flow_unit < en.LPS else en.METERS)
    if flow_unit >= en.LPS:
        correct_powers(project)
    # At a file's usual accuracy, the heads of still water may be decimetres from their final values.
    en.setoption(project, en.ACCURACY, 1e-7)
    en.setoption(project, en.TRIALS, 500)
    en.openH(project)
    en.initH(project, en.NOSAVE)
    en.runH(project)
    return {
        "flow_unit": FLOW_UNITS[flow_unit],
        "metric": flow_unit >= en.LPS,
        "formula": ("H-W", "D-W", "C-M")[int(en.getoption(project, en.HEADLOSSFORM))],
        "specific_gravity": en.getoption(project, en.SP_GRAVITY),
        "viscosity": en.getoption(project, en.SP_VISCOS),
        "emitter_exponent": en.getoption(project, en.EMITEXPON),
        "pressure_driven": en.getdemandmodel(project)[0] == en.PDA,
        "balanced": en.getstatistic(project, en.RELATIVEERROR) < 1e-3,
        "nodes": [node(project, i + 1) for i in range(en.getcount(project, en.NODECOUNT))],
        "links": [link(project, i + 1) for i in range(en.getcount(project, en.LINKCOUNT))],
    }


def main() -> None:
    warnings.simplefilter("ignore")
    project = en.createproject()
    try:
        answer = solve(project)
    except Exception as error:  # the toolkit raises nothing more specific
        answer = {"error": str(error)}
    Path("network.json").write_text(json.dumps(answer))
    en.close(project)  # which completes the report


if __name__ == "__main__":
    main()
