"""What the tests of mends share."""

import json
import tomllib

SPEED = '[pump]\nspeed = "2900 rpm"\n'


def toml(tables):
    def value(item):
        if isinstance(item, dict):
            return "{" + ", ".join(f"{key} = {value(inner)}" for key, inner in item.items()) + "}"
        return json.dumps(item, ensure_ascii=False)

    return "".join(f"{key} = {value(item)}\n" for key, item in tables.items())


def mended(sheet, mend):
    return toml(mend.applied_to(tomllib.loads(sheet)))


def loud(result):
    return [finding for finding in result.findings if finding.severity != "note"]
