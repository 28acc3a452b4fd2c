from django.contrib.auth import views as auth
from django.urls import path, reverse_lazy

from core.accounts import openid, passwords, views

urlpatterns = [
    path("login/", views.Login.as_view(), name="login"),
    path("forgot/", passwords.forgot, name="forgot-password"),
    path("set-password/<uidb64>/<token>/", passwords.SetPassword.as_view(), name="set-password"),
    path("openid/", openid.start, name="openid"),
    path("openid/return/", openid.finish, name="openid-return"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path(
        "password/",
        auth.PasswordChangeView.as_view(
            template_name="accounts/password.html", success_url=reverse_lazy("tokens")
        ),
        name="password",
    ),
    path("tokens/", views.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", views.revoke_token, name="revoke-token"),
]
