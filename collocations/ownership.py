"""Operators upload and change only for their own sites.

A file's site is known only once a worker has decoded it, so that is where the rule is applied.
"""

from django.contrib.auth.models import AnonymousUser, User
from django.db.models import QuerySet

from collocations.models import Launch, Site, Upload
from sondeval import InputError

_ANYWHERE = "collocations.upload_anywhere"


class NotTheirs(InputError):
    """The file may be sound, but its sender may not put it in."""


def may_change(user: User | AnonymousUser, upload: Upload) -> bool:
    is_theirs = upload.owner_id == user.pk or user.has_perm(_ANYWHERE)
    return is_theirs and user.has_perm("collocations.add_upload")


def sites_of(user: User) -> QuerySet[Site]:
    active = Site.objects.filter(retired=False)
    return active if user.has_perm(_ANYWHERE) else active.filter(operators=user)


def may_correct(user: User, launch: Launch) -> bool:
    is_theirs = user.has_perm(_ANYWHERE) or sites_of(user).filter(pk=launch.site_id).exists()
    return is_theirs and user.has_perm("collocations.add_upload")


def check_site(owner: User | None, site: Site) -> None:
    """Files from the command line and the feeds have no owner."""
    if not owner or owner.has_perm(_ANYWHERE):
        return
    if site.retired:
        raise NotTheirs(f"this sounding is from {site}, which an administrator has retired")
    if not sites_of(owner).filter(pk=site.pk).exists():
        raise NotTheirs(f"this sounding is from {site}, and {owner} is not one of its operators")


def check_every_site(owner: User | None, what: str = "satellite and model files") -> None:
    if owner and not owner.has_perm(_ANYWHERE):
        raise NotTheirs(f"{what} serve every site, so only data managers may upload them")
