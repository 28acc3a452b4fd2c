from importlib import import_module

from django.apps import AppConfig


class ValidationConfig(AppConfig):
    name = "validation"

    def ready(self) -> None:
        import_module("validation.ensembles.runs")  # it declares its jobs
