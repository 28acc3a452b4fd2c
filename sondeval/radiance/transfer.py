"""Monochromatic clear-sky transfer through isothermal layers over a mirroring surface.

Arrays are (layer, wavenumber), top first. Across a layer of transmittance t and Planck radiance
B, a beam I becomes B + t (I − B): Schwarzschild's equation, integrated.
"""

from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Floats
from sondeval.radiance.scene import Scene
from sondeval.spectra.planck import planck, planck_slope

# Opaque is opaque; stopping here keeps products out of the slow subnormal range.
_OPAQUE_DEPTH = 30.0
_OPAQUE_TRANSMITTANCE = 1e-15


@dataclass(frozen=True, eq=False)
class Derivatives:
    """The radiance at the top, and how it responds to each input while the others are held.

    ``through_layer`` is what would be lost if a layer turned black, as a cloud makes it.
    """

    radiance: Floats
    by_optical_depth: Floats
    by_emission_temperature: Floats
    by_skin_radiance: Floats
    through_layer: Floats


def top_radiance(scene: Scene, wavenumber: Floats, slant_depth: Floats) -> Floats:
    return _Beams(scene, wavenumber, slant_depth).radiance


def surface_terms(scene: Scene, wavenumber: Floats, slant_depth: Floats) -> tuple[Floats, Floats]:
    """The radiance, and the share of the skin's Planck radiance that reaches space."""
    beams = _Beams(scene, wavenumber, slant_depth)
    return beams.radiance, beams.emissivity * beams.transmittance.prod(axis=0, dtype=float)


def top_radiance_derivatives(scene: Scene, wavenumber: Floats, slant_depth: Floats) -> Derivatives:
    """Each layer acts twice: on the beam going up, and on the one that the surface reflects."""
    beams = _Beams(scene, wavenumber, slant_depth)
    transmittance = beams.transmittance
    to_space = _level_to_space(transmittance)
    direct, surface_to_space = to_space[:-1], to_space[-1]
    # From a layer's base down to the surface, the transmittance is a ratio of those to space.
    reflected = (surface_to_space**2 * (1 - beams.emissivity)) / to_space[1:]
    np.maximum(reflected, _OPAQUE_TRANSMITTANCE, out=reflected)

    # The beams are not needed again, and writing over them keeps the arrays in the cache.
    through_layer = np.multiply(beams.upward_excess, direct, out=beams.upward_excess)
    by_depth = np.multiply(beams.downward_excess, reflected, out=beams.downward_excess)
    by_depth += through_layer
    np.negative(by_depth, out=by_depth)

    by_temperature = planck_slope(wavenumber, beams.temperature, beams.emission)
    by_temperature *= np.subtract(1, transmittance, out=transmittance)
    direct += reflected
    by_temperature *= direct
    return Derivatives(
        beams.radiance, by_depth, by_temperature, surface_to_space * beams.emissivity, through_layer
    )


class _Beams:
    """One pass down and one pass up."""

    def __init__(self, scene: Scene, wavenumber: Floats, slant_depth: Floats) -> None:
        self.temperature = scene.atmosphere.temperature.astype(wavenumber.dtype)[:, None]
        self.emissivity = scene.emissivity.at(wavenumber)
        self.emission = planck(wavenumber, self.temperature)
        if scene.particles:
            vertical = scene.particles.vertical_depth(scene.atmosphere.level_pressure, wavenumber)
            slant_depth = slant_depth + (vertical * scene.secant[:, None]).astype(slant_depth.dtype)
        exponent = np.minimum(slant_depth, _OPAQUE_DEPTH)
        self.transmittance = np.exp(np.negative(exponent, out=exponent), out=exponent)

        sky, self.downward_excess = _carry(
            np.zeros_like(wavenumber), self.transmittance, self.emission
        )
        skin = planck(wavenumber, float(scene.skin_temperature))
        leaving = self.emissivity * skin + (1 - self.emissivity) * sky
        self.radiance, excess = _carry(leaving, self.transmittance[::-1], self.emission[::-1])
        self.upward_excess = excess[::-1]


def _carry(beam: Floats, transmittance: Floats, emission: Floats) -> tuple[Floats, Floats]:
    """The beam after all layers, and t (I − B) in each, which is also −∂I/∂τ there."""
    excess = np.empty(emission.shape, emission.dtype)
    for layer_excess, passed, emitted in zip(excess, transmittance, emission, strict=True):
        np.subtract(beam, emitted, out=layer_excess)
        layer_excess *= passed
        beam = layer_excess + emitted
    return beam, excess


def _level_to_space(transmittance: Floats) -> Floats:
    """From the top of each layer, and then from the surface."""
    left = np.empty((len(transmittance) + 1, transmittance.shape[1]), transmittance.dtype)
    left[0] = 1
    for above, below, passed in zip(left, left[1:], transmittance, strict=False):
        np.multiply(above, passed, out=below)
        np.maximum(below, _OPAQUE_TRANSMITTANCE, out=below)
    return left
