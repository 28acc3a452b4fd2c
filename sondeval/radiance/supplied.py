"""Radiances and Jacobians that another model, such as RTTOV or CRTM, computed for one scene."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sondeval.arrays import Floats, Integers, root_mean_square
from sondeval.errors import InputError
from sondeval.radiance.correction.calibration import Calibration
from sondeval.radiance.jacobians import Jacobians
from sondeval.radiance.scene import Scene
from sondeval.spectra.channels import channel_wavenumber
from sondeval.spectra.instruments import IASI, Instrument
from sondeval.spectra.planck import planck, planck_slope

# Beyond these, the file was made for another footprint or flight. They leave room for regridding.
_ZENITH_TOLERANCE = 1.0  # degrees
_TEMPERATURE_TOLERANCE = 1.0  # K RMS
_HUMIDITY_TOLERANCE = 0.25  # RMS in ln q
_COMPARED_BELOW = 300.0  # hPa; higher up, the two top-ups may rightly differ
_SKIN_TOLERANCE = 1.0  # K; each one moves a ratio by about 0.03


@dataclass(frozen=True, eq=False)
class SuppliedModel:
    """``linearised`` is about the profile given here, on the supplier's own ascending pressures."""

    name: str
    sha256: str
    channel: Integers
    calibration: Calibration
    linearised: Jacobians
    pressure: Floats
    temperature: Floats
    water_vapour: Floats
    skin_temperature: float
    zenith_angle: float

    @property
    def wavenumber(self) -> Floats:
        return channel_wavenumber(self.channel)

    @property
    def instrument(self) -> Instrument:
        return IASI

    def seen_by(self, instrument: Instrument) -> "SuppliedModel":
        if instrument != IASI:
            raise InputError(f"it is for IASI, and the spectrum is {instrument.name}'s", self.name)
        return self

    def select(self, channel: Integers) -> "SuppliedModel":
        index = np.flatnonzero(np.isin(self.channel, channel))
        return replace(
            self,
            channel=self.channel[index],
            calibration=self.calibration.select(index),
            linearised=self.linearised.select(index),
        )

    def breach(self, scene: Scene) -> None:
        """It has no range. A file for another scene is a mistake, and so raises."""
        if abs(scene.zenith_angle - self.zenith_angle) > _ZENITH_TOLERANCE:
            raise InputError(
                f"it is for a zenith angle of {self.zenith_angle:.1f}°, and the footprint's is "
                f"{scene.zenith_angle:.1f}°",
                self.name,
            )
        air = scene.atmosphere
        low = (self.pressure > _COMPARED_BELOW) & (self.pressure <= air.level_pressure[-1])
        if not low.any():
            raise InputError(
                f"it has no level from {_COMPARED_BELOW:g} hPa to the ground", self.name
            )
        for name, theirs, ours, limit in (
            ("temperature in K", self.temperature, air.temperature, _TEMPERATURE_TOLERANCE),
            ("ln q", np.log(self.water_vapour), np.log(air.water_vapour), _HUMIDITY_TOLERANCE),
        ):
            ours = np.interp(np.log(self.pressure), np.log(air.pressure), ours)
            if (apart := root_mean_square((theirs - ours)[low])) > limit:
                raise InputError(
                    f"it is for another profile: its {name} differs from the sounding's by "
                    f"{apart:.2f} RMS",
                    self.name,
                )

    def warnings(self, scene: Scene) -> tuple[str, ...]:
        """The air's Jacobians depend on its contrast with the skin, and cannot be made anew."""
        if abs(scene.skin_temperature - self.skin_temperature) <= _SKIN_TOLERANCE:
            return ()
        return (
            f"The supplied Jacobians are for a skin of {self.skin_temperature:.1f} K. Compute them "
            f"again for the fitted {scene.skin_temperature:.1f} K, as the ratios depend on it.",
        )

    def response(self, scene: Scene) -> Jacobians:
        """A radiance is linear in the skin's Planck radiance, so it is exact for any skin.

        The derivative by the emissivity leaves out the reflected sky, which is the safe side.
        """
        wavenumber, given, skin = self.wavenumber, self.skin_temperature, scene.skin_temperature
        transmitted = self.linearised.skin_temperature / planck_slope(wavenumber, given)
        change = transmitted * (planck(wavenumber, skin) - planck(wavenumber, given))
        return replace(
            self.linearised,
            radiance=self.linearised.radiance + change,
            skin_temperature=transmitted * planck_slope(wavenumber, skin),
            emissivity=transmitted * planck(wavenumber, skin),
        )

    def jacobians(
        self, scene: Scene, cloud_layers: Sequence[int] = (), *, line_width: bool = False
    ) -> Jacobians:
        """Each supplied level stands for a slab, whose Jacobian is shared out over the layers."""
        levels = scene.atmosphere.level_pressure
        edges = np.concatenate([[0], (self.pressure[1:] + self.pressure[:-1]) / 2, [np.inf]])
        edges = edges.clip(levels[0], levels[-1])
        thickness = np.maximum(np.diff(edges), 1e-12)[:, None]
        above = ((levels - edges[:-1, None]) / thickness).clip(0, 1)
        above[:, 0], above[:, -1] = 0, 1  # slabs beyond either end go to the end's layer
        share = np.diff(above)
        given = self.response(scene)
        found = replace(
            given,
            temperature=given.temperature @ share,
            log_water_vapour=given.log_water_vapour @ share,
        )
        return replace(
            found, cloud_effect=_cloud_effect(self.wavenumber, scene, found, cloud_layers)
        )


def _cloud_effect(
    wavenumber: Floats, scene: Scene, jacobians: Jacobians, layers: Sequence[int]
) -> Floats:
    """A black cloud is as if all below it had its temperature.

    That takes the temperature's Jacobian for one of emission alone, which it mostly is.
    """
    temperature = np.append(scene.atmosphere.temperature, scene.skin_temperature)
    emission = planck(wavenumber[:, None], temperature)
    weight = np.column_stack([jacobians.temperature, jacobians.skin_temperature])
    weight = weight / planck_slope(wavenumber[:, None], temperature, emission)
    below = np.greater.outer(np.arange(len(temperature)), np.array(layers, int))
    return emission[:, list(layers)] * (weight @ below) - (weight * emission) @ below
