from django.contrib import admin
from django.db.models import Model
from django.http import HttpRequest

from core.admin import ReadOnlyAdmin
from reports.models import Mail, ReportSchedule


@admin.register(ReportSchedule)
class ReportScheduleAdmin(admin.ModelAdmin):
    list_display = ["name", "site", "network", "schedule", "active"]
    list_select_related = ["site", "network"]
    autocomplete_fields = ["site"]


@admin.register(Mail)
class MailAdmin(ReadOnlyAdmin):
    list_display = ["subject", "recipient", "created_at", "sent_at", "attempts", "error"]
    list_filter = [("sent_at", admin.EmptyFieldListFilter)]

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        """The way to give up on an address that no server will take."""
        return request.user.has_perm("reports.delete_mail")
