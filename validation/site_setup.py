"""The coefficients and the emissivity that a site has chosen."""

from functools import lru_cache

import sondeval
from collocations import storage
from collocations.models import Site
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.surface import surface_emissivity


def fast_model(site: Site) -> FastModel:
    if not site.coefficients_sha256:
        return sondeval.load_fast_model()
    try:
        return _own_model(site.coefficients_sha256)
    except sondeval.InputError as error:
        raise sondeval.InputError(error.cause, f"the coefficient file of {site}") from error


def emissivity(site: Site, view: sondeval.View) -> sondeval.Emissivity | None:
    """None leaves it to the footprint's share of land and sea."""
    if site.emissivity_sha256:
        with storage.local_path("settings", site.emissivity_sha256) as path:
            return sondeval.Emissivity.load(path)
    return surface_emissivity(site.surface, view.satellite_zenith_angle) if site.surface else None


def retrieval(
    site: Site, spectrum: sondeval.Spectrum, sounding: sondeval.Sounding
) -> sondeval.Retrieval:
    """The sonde gives the pressure at the ground and nothing else, so it stays independent."""
    lowest = float(sounding.pressure[-1])
    return sondeval.retrieve(
        spectrum,
        model=fast_model(site),
        emissivity=emissivity(site, spectrum.view),
        surface_pressure=lowest if lowest >= sondeval.Policy().required_surface_hpa else None,
    )


@lru_cache(maxsize=4)
def _own_model(sha256: str) -> FastModel:
    with storage.local_path("settings", sha256) as path:
        return sondeval.load_fast_model(path)
