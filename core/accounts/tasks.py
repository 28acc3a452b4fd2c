"""Mail with a link that sets a password.

The link is made as the message is sent and is stored nowhere, since reviewers can read the table
of mail, and whoever holds a link holds the account.
"""

import secrets

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import EmailMessage
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from core.jobs.registry import job


@job("mail_invitation")
def mail_invitation(user_id: int, inviter: str, duties: str) -> None:
    _send(user_id, "You are invited to sondeval", "invitation", inviter=inviter, duties=duties)


@job("mail_password_link")
def mail_password_link(user_id: int) -> None:
    _send(user_id, "A new password for sondeval", "password_link")


def _send(user_id: int, subject: str, template: str, **words: str) -> None:
    if (user := User.objects.filter(pk=user_id, is_active=True).first()) is None:
        return
    key = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    context = {
        "account": user,
        "home": settings.PUBLIC_URL,
        "link": settings.PUBLIC_URL + reverse("set-password", args=key),
        "days": settings.PASSWORD_RESET_TIMEOUT // 86400,
        "provider": settings.OIDC_ISSUER and settings.OIDC_NAME,
    }
    headers = {
        "Message-ID": f"<{template}-{secrets.token_hex(12)}@sondeval.invalid>",
        "Auto-Submitted": "auto-generated",
    }
    body = render_to_string(f"accounts/{template}.txt", context | words)
    EmailMessage(subject, body, to=[user.email], headers=headers).send()
