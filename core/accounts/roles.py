"""Anyone who can log in may read. These groups may do more."""

from django.apps import apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.db.models import Q

OPERATORS, DATA_MANAGERS, REVIEWERS = "Operators", "Data managers", "Reviewers"

_ROLES = {
    OPERATORS: Q(codename="add_upload"),
    DATA_MANAGERS: Q(codename__in=["add_upload", "upload_anywhere"]),
    REVIEWERS: Q(codename__in=["add_review", "add_policy", "change_job", "add_ensemblerun"])
    | Q(codename__regex=r"^(add|change)_(ensemble|reportschedule)$")
    | Q(
        codename__startswith="view_",
        content_type__app_label__in=["collocations", "validation", "reports", "jobs"],
    ),
}


def create_roles(**signal: object) -> None:
    """After each migration. Permissions that an administrator added are left alone."""
    for app in apps.get_app_configs():
        create_permissions(app, verbosity=0)
    for name, granted in _ROLES.items():
        group, _ = Group.objects.get_or_create(name=name)
        group.permissions.add(*Permission.objects.filter(granted))
