from importlib import import_module

from django.apps import AppConfig


class CollocationsConfig(AppConfig):
    name = "collocations"

    def ready(self) -> None:
        for feed in ("folders", "data_store", "retention", "elements"):  # each declares its jobs
            import_module(f"collocations.feeds.{feed}")
