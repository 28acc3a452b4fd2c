import shutil
from datetime import UTC, datetime

import netCDF4
import numpy as np
import pytest

from sondeval import InputError, read_file
from tests.sondeval.made_soundings import netcdf

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def globe(temperature, dimensions="time level latitude longitude", level_unit="hPa"):
    """Simulated, with four longitudes around the equator."""
    variables = {
        "time": ("time", [0], {"units": "hours since 1970-01-01"}),
        "level": ("level", [500, 850], {"units": level_unit}),
        "latitude": ("latitude", [10], {}),
        "longitude": ("longitude", [0, 90, 180, 270], {}),
        "t": (dimensions, temperature, {"units": "K"}),
        "q": (dimensions, 1e-4 + 0 * temperature, {"units": "kg kg**-1"}),
    }
    return netcdf("NETCDF4", variables)


AROUND = np.broadcast_to([260.0, 264, 268, 272], (1, 2, 1, 4))


@pytest.mark.parametrize(("longitude", "kelvin"), [(-45, 266), (315, 266), (-180, 268), (45, 262)])
def test_a_global_grid_closes_at_greenwich(saved, longitude, kelvin):
    profile = read_file(saved(globe(AROUND))).profile(10, longitude, EPOCH)
    assert profile.temperature == pytest.approx(kelvin)


def test_final_and_preliminary_data_are_joined(saved):
    both = np.stack([np.nan * AROUND, AROUND], axis=1)
    field = read_file(saved(globe(both, "time expver level latitude longitude")))
    assert field.profile(10, 90, EPOCH).temperature == pytest.approx(264)


def test_model_levels_and_ensembles_are_refused(saved):
    with pytest.raises(InputError, match="only fields on pressure levels"):
        read_file(saved(globe(AROUND, level_unit="1")))
    with pytest.raises(InputError, match="t is not one value a time"):
        read_file(saved(globe(np.stack([AROUND] * 2), "number time level latitude longitude")))


def test_the_models_relative_humidity_gives_its_own_specific_humidity(shared, tmp_path):
    real = shared / "sondes/era5/era5_reanalysis-2023-05-16T180000.nc"
    with netCDF4.Dataset(shutil.copyfile(real, tmp_path / "without_q"), "a") as file:
        file.renameVariable("q", "hidden")
    from_q, from_r = read_file(real), read_file(tmp_path / "without_q")
    ratio = from_r.variables["water_vapour"] / from_q.variables["water_vapour"]
    # Under the hills q and r are each extrapolated on their own, and part by up to a third.
    # Above 300 hPa one step of q's packing, 0.24 ppmv, is up to 6 % of it.
    free_air = (from_q.pressure >= 300) & (from_q.pressure <= 850)
    assert np.median(ratio, axis=(0, 2, 3))[free_air] == pytest.approx(1, abs=0.01)
    # Single points scatter to both sides, as t, q and r are each interpolated on their own.
    # Taken over water, 300 hPa would be 60 % off.
    assert ratio[:, free_air] == pytest.approx(1, abs=0.05)
