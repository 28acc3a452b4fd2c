"""Monochromatic transfer through isothermal layers over a mirroring surface, written plainly.

The line-by-line model uses it, and so it is a check on the fast model's compiled kernel.
"""

import numpy as np

from sondeval.arrays import Floats
from sondeval.radiance.scene import Scene
from sondeval.spectra.planck import planck

# Opaque is opaque; stopping here keeps products out of the slow subnormal range.
_OPAQUE_DEPTH = 30.0


def top_radiance(scene: Scene, wavenumber: Floats, slant_depth: Floats) -> Floats:
    """``slant_depth`` is the gases', as (layer, wavenumber) with the top first."""
    emission = planck(wavenumber, scene.atmosphere.temperature.astype(wavenumber.dtype)[:, None])
    cover = scene.particles.cover if scene.particles else 0.0
    radiance = np.zeros_like(wavenumber)
    if cover < 1:
        radiance += (1 - cover) * _leaving(scene, wavenumber, emission, slant_depth)
    if cover:
        of_cloud = np.outer(*scene.particle_depth(wavenumber)).astype(slant_depth.dtype)
        radiance += cover * _leaving(scene, wavenumber, emission, slant_depth + of_cloud)
    return radiance


def _leaving(scene: Scene, wavenumber: Floats, emission: Floats, depth: Floats) -> Floats:
    transmittance = np.exp(-np.minimum(depth, _OPAQUE_DEPTH))
    sky = _carry(np.zeros_like(wavenumber), transmittance, emission)
    emissivity = scene.emissivity.at(wavenumber)
    ground = emissivity * planck(wavenumber, float(scene.skin_temperature)) + (1 - emissivity) * sky
    return _carry(ground, transmittance[::-1], emission[::-1])


def _carry(beam: Floats, transmittance: Floats, emission: Floats) -> Floats:
    """Across each layer, I becomes B + t (I − B): Schwarzschild's equation, integrated."""
    for passed, emitted in zip(transmittance, emission, strict=True):
        beam = emitted + passed * (beam - emitted)
    return beam
