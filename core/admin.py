"""What the admin's lists of records share."""

from typing import Any, cast

from django.contrib import admin
from django.core.paginator import Paginator
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.utils.functional import cached_property

_PAGES_AHEAD = 40


class _RollingPaginator(Paginator):
    """Counting millions of rows costs more than showing a page, so it counts only a way ahead."""

    reach = 0

    @cached_property
    def count(self) -> int:
        return cast(QuerySet, self.object_list).order_by()[: self.reach].count()

    @property
    def is_cut_short(self) -> bool:
        return self.count == self.reach


class ReadOnlyAdmin(admin.ModelAdmin):
    """For records that the pipeline writes, and that no person may alter."""

    list_per_page = 50
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER

    def get_paginator(self, request: HttpRequest, *arguments: Any, **options: Any) -> Paginator:
        asked, pages = request.GET.get("p", ""), _RollingPaginator(*arguments, **options)
        page = int(asked) if asked.isdecimal() and len(asked) < 10 else 1
        pages.reach = (page + _PAGES_AHEAD) * self.list_per_page
        return pages

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False
