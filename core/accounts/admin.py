from typing import cast

from django.contrib import admin
from django.core.paginator import Paginator
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.utils.functional import cached_property

from core.accounts.models import Token


class _CappedPaginator(Paginator):
    """Counting millions of rows would cost more than showing a page of them."""

    @cached_property
    def count(self) -> int:
        return cast(QuerySet, self.object_list).order_by()[:2000].count()


class ReadOnlyAdmin(admin.ModelAdmin):
    """For records that the pipeline writes, and that no person may alter."""

    list_per_page = 50
    paginator = _CappedPaginator
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False


@admin.register(Token)
class TokenAdmin(ReadOnlyAdmin):
    list_display = ["name", "user", "can_write", "created_at"]

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return request.user.has_perm("accounts.delete_token")
