from django.db import models
from django.utils import timezone


class Job(models.Model):
    """Work that is still to do, or that failed. A job that succeeds leaves only its results."""

    class Status(models.TextChoices):
        PENDING = "pending"
        RUNNING = "running"
        FAILED = "failed"

    class Priority(models.IntegerChoices):
        FRESH = 0
        ROUTINE = 10
        REPROCESSING = 20

    kind = models.CharField(max_length=50)
    arguments = models.JSONField(default=list)
    priority = models.SmallIntegerField(choices=Priority, default=Priority.FRESH)
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    attempts = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(default=timezone.now)
    alive_at = models.DateTimeField("last sign of life", null=True)

    class Meta:
        indexes = [models.Index(fields=["status", "priority", "id"], name="job_order")]

    def __str__(self) -> str:
        return f"{self.kind} {' '.join(map(str, self.arguments))}".strip()


class Heartbeat(models.Model):
    """When a worker, or a beat, last showed that it runs on some machine."""

    role = models.CharField(max_length=10)
    host = models.CharField(max_length=255)
    at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["role", "host"], name="heartbeat_once")]

    def __str__(self) -> str:
        return f"{self.role} on {self.host}"
