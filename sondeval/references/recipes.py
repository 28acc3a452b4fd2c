"""Reference profiles: what a flight and its companions give (Calbet 2016, section 2.1)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from enum import StrEnum

import numpy as np

from sondeval.profiles.sonde_types import FROST_POINT, RS92, sonde_type, with_uncertainties
from sondeval.profiles.sounding import Sounding
from sondeval.references import corrections
from sondeval.references.best_estimate import best_estimate
from sondeval.text import iso_time

#: No flight or model further from a launch than this has a part in its references.
COMPANION_REACH = timedelta(hours=3)
_ONE_BALLOON = timedelta(minutes=2)
_SHORTEST_INTERVAL = timedelta(minutes=10)
_LOWEST_USEFUL_BURST = 300.0


class Recipe(StrEnum):
    AS_MEASURED = "as_measured"
    VOMEL = "vomel"
    IN_SITU = "in_situ"
    BEST_ESTIMATE = "best_estimate"
    MODEL = "model"


def references(
    flight: Sounding, overpass: datetime, companions: Iterable[Sounding] = ()
) -> dict[Recipe, Sounding]:
    """Every recipe that applies. ``companions`` are other flights and model profiles of the site.

    All need a launch time and a position. Simulated and real companions are never mixed.
    """
    if flight.is_model:
        return {Recipe.MODEL: with_uncertainties(flight)}
    near = [
        one
        for one in companions
        if one.simulated == flight.simulated and abs(_lead(one, flight)) <= COMPANION_REACH
    ]
    near.sort(key=lambda one: (abs(_lead(one, flight)), one.instrument))
    others = [one for one in near if not one.is_model and one.direction == "ascent"]

    made = _of_one_flight(flight, others)
    if earlier := _earlier_flight(flight, others):
        assert earlier.launch_time
        pair = (_most_corrected(_of_one_flight(earlier, others)), _most_corrected(made))
        made[Recipe.BEST_ESTIMATE] = best_estimate(*pair, overpass).warned(
            f"Interpolated to the overpass with the flight of {iso_time(earlier.launch_time)}."
        )
    models = [one for one in near if one.is_model]
    top_up = min(models, key=lambda one: abs(_time(one) - overpass), default=None)
    return {recipe: replace(reference, top_up=top_up) for recipe, reference in made.items()}


def _time(sounding: Sounding) -> datetime:
    if sounding.launch_time is None or sounding.latitude is None or sounding.longitude is None:
        raise ValueError("a recipe needs the time and position of every launch")
    return sounding.launch_time


def _lead(earlier: Sounding, later: Sounding) -> timedelta:
    return _time(later) - _time(earlier)


def _of_one_flight(flight: Sounding, others: Sequence[Sounding]) -> dict[Recipe, Sounding]:
    """Each correction starts from the flight as measured, so none is ever applied on another."""
    flight = with_uncertainties(flight)
    made = {Recipe.AS_MEASURED: flight}
    if corrected := corrections.vomel_corrected(flight):
        made[Recipe.VOMEL] = corrected
    before = [one for one in others if _lead(one, flight) >= _SHORTEST_INTERVAL]
    pairs = (
        (hygrometer, twin)
        for hygrometer in before
        for twin in before
        if (sonde_type(hygrometer), sonde_type(twin)) == (FROST_POINT, RS92)
        and abs(_lead(hygrometer, twin)) <= _ONE_BALLOON
    )
    attempts = (corrections.in_situ_corrected(flight, *pair) for pair in pairs)
    if corrected := next(filter(None, attempts), None):
        made[Recipe.IN_SITU] = corrected
    return made


def _most_corrected(made: dict[Recipe, Sounding]) -> Sounding:
    return made.get(Recipe.IN_SITU) or made.get(Recipe.VOMEL) or made[Recipe.AS_MEASURED]


def _earlier_flight(flight: Sounding, others: Sequence[Sounding]) -> Sounding | None:
    """A frost-point hygrometer if there is one, else the latest. A nominal hour is no use here."""

    def is_sound(one: Sounding) -> bool:
        measured = one.pressure[np.isfinite(one.water_vapour)]
        return not one.nominal_time and measured.min(initial=np.inf) <= _LOWEST_USEFUL_BURST

    if flight.direction != "ascent" or not is_sound(flight):
        return None
    before = [one for one in others if _lead(one, flight) >= _SHORTEST_INTERVAL and is_sound(one)]
    return min(before, key=lambda one: sonde_type(one) is not FROST_POINT, default=None)
