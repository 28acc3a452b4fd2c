import pytest
from django.core.files.base import ContentFile

from collocations import intake
from collocations.models import Launch, Site, Upload
from harness.made_files import sounding_file, spectrum_file


@pytest.fixture
def send_as(work):
    def send(user, content, **details):
        upload, _ = intake.receive(ContentFile(content), "file", user, details)
        work()
        return Upload.objects.get(pk=upload.pk)

    return send


def test_an_operator_uploads_for_their_own_site_only(send_as, operator):
    Site.objects.create(name="Elsewhere", latitude=50, longitude=26.633)
    assert send_as(operator, sounding_file()).status == "done"
    refused = send_as(operator, sounding_file(latitude=50.0))
    assert (refused.status, "from Elsewhere" in refused.error) == ("refused", True)
    assert send_as(operator, sounding_file(latitude=10.0)).status == "refused"
    assert send_as(operator, spectrum_file()).status == "refused"
    assert (Launch.objects.count(), Site.objects.count()) == (1, 2)


def test_naming_ones_own_site_does_not_replace_anothers_flight(send_as, operator, manager):
    theirs = send_as(manager, sounding_file(latitude=50.0))
    mine = operator.sites.get()
    assert send_as(operator, sounding_file(0.5, latitude=50.0), site=mine).status == "refused"
    assert Launch.objects.get().sources.get().upload == theirs


def test_a_refusal_does_not_block_someone_with_the_right(send_as, operator, manager):
    send_as(operator, spectrum_file())
    upload = send_as(manager, spectrum_file())
    assert (upload.status, upload.owner, upload.error) == ("done", manager, "")


def test_details_are_the_owners_to_supply(client, send_as, operator, manager):
    upload = send_as(manager, sounding_file(launch_time=None))
    answer = {"launch_time": "2007-07-17T08:18"}
    for user, statuses in ((operator, (403, 403)), (manager, (302, 409))):
        client.force_login(user)
        page = client.post(upload.get_absolute_url(), answer)
        api = client.post(f"/api/v1/uploads/{upload.pk}/details/", answer)
        assert (page.status_code, api.status_code) == statuses
