from django.db import models

from collocations.models.upload import Upload


class WatchedFile(models.Model):
    """A file in a watched folder, as it was last seen."""

    path = models.BinaryField(unique=True)
    stamp = models.CharField(max_length=80, help_text="Its size and time of change.")
    unchanged_since = models.DateTimeField()
    taken = models.BooleanField(default=False)

    def __str__(self) -> str:
        return bytes(self.path).decode(errors="replace")


class FetchedProduct(models.Model):
    """A product found in the Data Store. It has no upload until it has arrived."""

    collection = models.CharField(max_length=100)
    identifier = models.CharField(max_length=255, unique=True)
    upload = models.ForeignKey(Upload, models.PROTECT, null=True)

    def __str__(self) -> str:
        return self.identifier
