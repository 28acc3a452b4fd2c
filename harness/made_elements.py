"""Orbital elements as the files that CelesTrak serves."""

import json

from sgp4.exporter import export_tle

from sondeval.collocation.platforms import PLATFORMS


def _name(one):
    return one.platform.upper() + " (SIMULATED)" * one.simulated


def _message(one):
    numbers = {key.upper(): value for key, value in vars(one).items() if isinstance(value, float)}
    return {
        "OBJECT_NAME": _name(one),
        "EPOCH": f"{one.epoch:%Y-%m-%dT%H:%M:%S.%f}",
        **numbers,
        "NORAD_CAT_ID": PLATFORMS[one.platform].number,
    }


def two_line_text(sets):
    return "".join("\n".join([_name(one), *export_tle(one.satellite()), ""]) for one in sets)


def omm_json(sets):
    return json.dumps(list(map(_message, sets)))


def omm_csv(sets):
    rows = [_message(sets[0]), *(_message(one).values() for one in sets)]
    return "".join(",".join(map(str, row)) + "\r\n" for row in rows)
