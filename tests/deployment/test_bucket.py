"""Processes that share only the database, the broker and an S3 bucket."""

import hashlib

import pytest

from harness.running import command, wait_for
from tests.deployment.compose import deployed

pytestmark = pytest.mark.slow


def test_the_main_job_runs_with_no_shared_folder(tmp_path):
    with deployed(tmp_path, bucket=True) as up:
        files = up.new_pairs(2)
        sent = [up.upload("simulated.csv", file)["id"] for file in files]
        up.assert_one_result_each(sent)
        assert up.request(f"/api/v1/uploads/{sent[0]}/file/") == (200, files[0])
        assert max(map(abs, up.api("matchups/1/residuals/")["residual_at_280_k"])) < 5

        assert len(list(tmp_path.glob("home-of-*"))) == 4
        assert not list(tmp_path.glob("home*/files"))
        objects = {one.key: one.get()["Body"].read() for one in up.bucket.bucket.objects.all()}
        assert len(objects) > len(files)
        for key, content in objects.items():
            assert key.endswith(hashlib.sha256(content).hexdigest())
        backup = command(up.environment, "backup", tmp_path / "backup.zip")
        assert f"and {len(objects)} files" in backup.stdout

        up.bucket.kill()
        wait_for(lambda: up.failing() == {"storage"})
