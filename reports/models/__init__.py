from reports.models.mail import Mail, Subscription
from reports.models.report import Report, ReportSchedule

__all__ = ["Mail", "Report", "ReportSchedule", "Subscription"]
