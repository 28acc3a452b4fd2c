"""Make one site of two."""

from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from collocations.models import LaunchChange, Site
from core.jobs.locks import exclusive


def merge(site: Site, into: Site, user: User) -> None:
    """All that belonged to ``site`` moves. It stays as a signpost, for old links and new files."""
    with exclusive("launches"):
        into.refresh_from_db()
        if site == into or into.retired:
            raise ValidationError("Keep another site, and one that is not retired.")
        if site.simulated != into.simulated:
            raise ValidationError("A simulated site and a real one cannot be merged.")
        facts = {"before": {"site": site.pk}, "after": {"site": into.pk}}
        LaunchChange.objects.bulk_create(
            LaunchChange(launch_id=pk, user=user, kind=LaunchChange.Kind.MERGED, **facts)
            for pk in site.launches.values_list("pk", flat=True)
        )
        into.operators.add(*site.operators.all())
        site.operators.clear()
        for relation in Site._meta.related_objects:  # those of the apps above this one too
            _move(relation, site, into)
        Site.objects.filter(pk=site.pk).update(retired=True, merged_into=into)
        into.network = into.network or site.network
        into.save()  # which matches and assesses its launches again, under its own settings


def _move(relation: Any, site: Site, into: Site) -> None:
    model, name = relation.related_model, relation.field.name
    if relation.many_to_many:
        model, name = relation.through, relation.field.m2m_reverse_field_name()
    rows = model.objects.filter(**{name: site})
    if not _moved(rows, name, into):  # such as the subscriptions of someone who follows both
        for pk in list(rows.values_list("pk", flat=True)):
            if not _moved(rows.filter(pk=pk), name, into):
                rows.filter(pk=pk).delete()


def _moved(rows: Any, name: str, into: Site) -> bool:
    try:
        with transaction.atomic():
            rows.update(**{name: into})
    except IntegrityError:
        return False
    return True
