from django.apps import AppConfig
from django.db.models.signals import post_migrate


class AccountsConfig(AppConfig):
    name = "core.accounts"

    def ready(self) -> None:
        from core.accounts.roles import create_roles

        post_migrate.connect(create_roles, sender=self)
