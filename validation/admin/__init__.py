from validation.admin import assessments, ensembles, policies

__all__ = ["assessments", "ensembles", "policies"]
