from dataclasses import asdict, replace

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from collocations.models import Footprint, Matchup
from reports.scheduled.documents.content import matchups_of
from sondeval import CRIS
from sondeval.formats.iasi.spectrum_table import write_spectrum_table
from sondeval.radiance.fast.blend import blending_matrix
from validation.ensembles.selection import Selection
from validation.models import Ensemble, EnsembleRun


def test_the_real_pair_reaches_a_verdict_page(shared, send, client, reader):
    for name in ("cris_20130828_day.profile.csv", "test_day.rtp"):
        assert send((shared / "cris" / name).read_bytes(), name).status == "done"
    matchup = Matchup.objects.get()
    assert (matchup.instrument, matchup.verdict.decision) == ("CrIS", "accept")
    client.force_login(reader)
    page = client.get(matchup.get_absolute_url()).text
    assert "what CrIS sees" in page
    assert "IASI" not in page.split("<main")[1]
    assert client.get(f"/api/v1/matchups/{matchup.pk}/residuals/").status_code == 200


def test_two_sounders_are_kept_apart_unless_pooling_is_asked_for(
    matchup, send, client, reader, tmp_path
):
    iasi = Footprint.objects.get().spectrum()
    every = np.arange(iasi.channel[0], iasi.channel[-1] + 1)
    channel, matrix = blending_matrix(CRIS, every)
    radiance = matrix @ np.interp(every, iasi.channel, iasi.radiance)
    other = replace(iasi, channel=channel, radiance=radiance, instrument=CRIS, platform="NOAA-20")
    write_spectrum_table(other, tmp_path / "cris.csv")
    send((tmp_path / "cris.csv").read_bytes())
    assert Footprint.objects.get(granule__instrument="CrIS").spectrum().instrument == CRIS

    def taken(**choice):
        selection = Selection.of(
            Ensemble.objects.create(name=str(choice), simulated=True, **choice), timezone.now()
        )
        counted = matchups_of(EnsembleRun(selection=asdict(selection)))
        assert {row["id"] for row in selection.matchups()} == {one.pk for one in counted}
        return sorted(one.instrument for one in counted)

    assert taken() == ["IASI"]
    assert taken(instrument="CrIS") == ["CrIS"]
    assert taken(instrument="") == ["CrIS", "IASI"]
    client.force_login(reader)
    assert b",CrIS" in client.get("/api/v1/matchups/?format=csv").getvalue()
    for route in ("matchups", "granules", "footprints"):
        assert len(client.get(f"/api/v1/{route}/?instrument=CrIS").json()["results"]) == 1


def test_a_satellite_must_carry_the_chosen_sounder():
    with pytest.raises(ValidationError, match="NOAA-20 carries CrIS"):
        Ensemble(name="Test", platform="noaa-20").clean()
