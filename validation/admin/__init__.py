from validation.admin import assessments, policies

__all__ = ["assessments", "policies"]
