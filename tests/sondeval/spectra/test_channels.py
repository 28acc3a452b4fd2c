import numpy as np

from sondeval.spectra.channels import channel_wavenumber, channels_between, nearest_channel


def test_the_grid_runs_from_645_to_2760():
    assert channel_wavenumber(np.array([1, 1021, 8461])).tolist() == [645, 900, 2760]
    assert nearest_channel(np.array([899.9, 900.1, 900.2])).tolist() == [1021, 1021, 1022]


def test_a_range_leaves_out_its_upper_end():
    assert channels_between(900, 901).tolist() == [1021, 1022, 1023, 1024]
