import hashlib
import secrets

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models


class Token(models.Model):
    """A key to the REST API. Only its hash is kept, so it can be shown just once."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, help_text="What will use it.")
    can_write = models.BooleanField("may write", default=False)
    sha256 = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def issue(cls, user: User, name: str, *, can_write: bool) -> str:
        key = secrets.token_hex(24)
        cls.objects.create(user=user, name=name, can_write=can_write, sha256=cls.hash(key))
        return key

    @staticmethod
    def hash(key: str) -> str:
        """A key is 192 random bits, so it needs neither salt nor a slow hash."""
        return hashlib.sha256(key.encode()).hexdigest()


class Identity(models.Model):
    """Who an account's owner is to an OpenID Connect provider."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="identities")
    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=255)

    class Meta:
        verbose_name_plural = "identities"
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="identity_once")]

    def __str__(self) -> str:
        return f"{self.user} at {self.issuer}"
