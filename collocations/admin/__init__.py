from collocations.admin import records, sites

__all__ = ["records", "sites"]
