"""The same files in an S3 bucket, for workers on several machines."""

import tempfile

from botocore.config import Config
from django.core.files import File
from storages.backends.s3 import S3Storage


class BucketStorage(S3Storage):
    """S3 itself shows an object only once all of it has arrived."""

    def get_default_settings(self) -> dict[str, object]:
        return super().get_default_settings() | {
            "max_memory_size": 16 * 2**20,  # an orbit goes to disk
            "client_config": Config(
                connect_timeout=5,
                retries={"total_max_attempts": 2},
                # Ceph and other stores refuse the checksums that boto3 adds since 1.36.
                request_checksum_calculation="when_required",
                response_checksum_validation="when_required",
            ),
        }

    def _save(self, name: str, content: File) -> str:
        """Through ``chunks``, which refuses a file that changed while it was being read."""
        with tempfile.SpooledTemporaryFile(self.max_memory_size) as copy:
            for chunk in content.chunks():
                copy.write(chunk)
            return super()._save(name, File(copy))
