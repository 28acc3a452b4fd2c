import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from collocations.models import Upload
from core.accounts.models import Token
from harness.made_files import sounding_file

URL = "/api/v1/uploads/"


def post(client, user, *contents, can_write=True):
    files = [SimpleUploadedFile("flight.csv", content) for content in contents]
    key = Token.issue(user, "test", can_write=can_write)
    return client.post(URL, {"file": files}, headers={"Authorization": f"Token {key}"})


def test_an_upload_is_acknowledged_and_read_later(client, operator, work):
    response = post(client, operator, sounding_file())
    assert response.status_code == 201
    assert (response.json()["status"], response.json()["owner"]) == ("pending", "operator")
    work()
    client.force_login(operator)
    assert client.get(response["Location"]).json()["summary"] == "1 sounding"
    again = post(client, operator, sounding_file())
    assert (again.status_code, again.json()["id"]) == (200, response.json()["id"])


def test_an_empty_file_is_a_failed_upload_that_its_owner_can_read(client, operator, work):
    location = post(client, operator, b"")["Location"]
    work()
    client.force_login(operator)
    assert client.get(location).json()["error"] == "flight.csv: the file is empty"


@pytest.mark.parametrize("contents", [(), (b"a", b"b")])
def test_a_request_needs_exactly_one_file(client, operator, contents):
    assert post(client, operator, *contents).status_code == 400
    assert not Upload.objects.exists()


def test_uploading_needs_the_role_and_a_token_that_may_write(client, reader, operator):
    assert post(client, reader, b"a").status_code == 403
    assert post(client, operator, b"a", can_write=False).status_code == 403
    assert not Upload.objects.exists()
