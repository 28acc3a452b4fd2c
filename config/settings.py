"""What differs between installations comes from the environment: docs/reference/settings.md."""

import logging
import os
import re
from datetime import timedelta
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import quote

import environ

from core.home import broker_socket, data_folder, secret_key
from core.proxies import trusted_origins

_env = environ.Env()

SONDEVAL_HOME = data_folder()
DEBUG = False

# Exposure
_hosts = [host.strip() for host in _env.list("SONDEVAL_HOSTS", default=[]) if host.strip()]
ALLOWED_HOSTS = [
    *(re.sub(r":\d+$", "", host) for host in _hosts),
    "localhost",
    "127.0.0.1",
    "[::1]",
]
PRODUCTION = _env.bool("SONDEVAL_PRODUCTION", False) or bool(_hosts)
SECRET_KEY = secret_key(_env.str("SONDEVAL_SECRET_KEY", ""), SONDEVAL_HOME, production=PRODUCTION)
if _https := _env.bool("SONDEVAL_HTTPS", PRODUCTION):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 86400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
#: For links in mail.
PUBLIC_URL = _env.str("SONDEVAL_URL", "").rstrip("/") or (
    f"http{'s' * _https}://{_hosts[0]}" if _hosts else "http://127.0.0.1:8000"
)
CSRF_TRUSTED_ORIGINS = trusted_origins(_hosts, _env.str("SONDEVAL_URL", ""), https=_https)
PROXIES = _env.int("SONDEVAL_PROXIES", 0)

INSTALLED_APPS = [
    "reports",
    "validation",
    "collocations",
    "core.jobs",
    "core.accounts",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "axes",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "core.guards.restrict_content",
    "core.guards.refuse_unfit_requests",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    # After the login check, because it reads the body, which may be gigabytes.
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "config.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "reports.pages.manual.link",
            ]
        },
    }
]
TIME_ZONE = "UTC"
USE_I18N = False

# Database
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
if _env.str("DATABASE_URL", ""):
    DATABASES = {"default": _env.db("DATABASE_URL")}
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": SONDEVAL_HOME / "sondeval.sqlite3",
        }
    }
DATABASES["default"] |= {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A deferred transaction that later writes fails at once if another wrote; these wait.
    DATABASES["default"]["OPTIONS"] = {
        "init_command": "PRAGMA journal_mode=WAL",
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
    }
elif DATABASES["default"]["ENGINE"].endswith("postgresql"):
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)

# Files
MEDIA_ROOT = SONDEVAL_HOME / "files"
STORAGES: dict[str, dict[str, Any]] = {
    "default": {"BACKEND": "collocations.storage.WholeFileStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if _bucket := _env.str("SONDEVAL_S3_BUCKET", ""):
    STORAGES["default"] = {
        "BACKEND": "collocations.bucket.BucketStorage",
        "OPTIONS": {
            "bucket_name": _bucket,
            "endpoint_url": _env.str("SONDEVAL_S3_URL", "") or None,
            "access_key": _env.str("AWS_ACCESS_KEY_ID"),
            "secret_key": _env.str("AWS_SECRET_ACCESS_KEY"),
        },
    }
STATIC_URL = "/static/"
STATICFILES_DIRS = [("plotly", str(files("plotly") / "package_data"))]
MANUAL_ROOT = Path(str(files("reports"))) / "manual"
WHITENOISE_USE_FINDERS = True  # so that an installation needs no collectstatic
DATA_UPLOAD_MAX_NUMBER_FILES = 500

LARGEST_UPLOAD_BYTES = int(2**20 * _env.float("SONDEVAL_LARGEST_UPLOAD_MB", 4096))
RETENTION_DAYS = _env.float("SONDEVAL_RETENTION_DAYS", None)

# Feeds
WATCHED_FOLDERS = list(filter(None, _env.str("SONDEVAL_WATCH", "").split(os.pathsep)))
WATCH_SETTLE_SECONDS = _env.float("SONDEVAL_WATCH_SETTLE_SECONDS", 60)
DATA_STORE_KEY = _env.str("EUMETSAT_CONSUMER_KEY", "")
DATA_STORE_SECRET = _env.str("EUMETSAT_CONSUMER_SECRET", "")
DATA_STORE_URL = _env.str("SONDEVAL_DATA_STORE_URL", "https://api.eumetsat.int")
FETCH_PRODUCTS = _env.list("SONDEVAL_FETCH_PRODUCTS", default=["l1c", "l2"])
FETCH_DAYS = _env.float("SONDEVAL_FETCH_DAYS", 30)
ELEMENTS_URLS = _env.str("SONDEVAL_ELEMENTS_URL", "").split()

# People
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
OIDC_ISSUER = _env.str("SONDEVAL_OIDC_ISSUER", "")
OIDC_CLIENT_ID = _env.str("SONDEVAL_OIDC_CLIENT_ID") if OIDC_ISSUER else ""
OIDC_CLIENT_SECRET = _env.str("SONDEVAL_OIDC_CLIENT_SECRET") if OIDC_ISSUER else ""
OIDC_NAME = _env.str("SONDEVAL_OIDC_NAME", "") or "your institute"
OIDC_TRUST_EMAIL = _env.bool("SONDEVAL_OIDC_TRUST_EMAIL", False)
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_CLIENT_IP_CALLABLE = "core.proxies.client_address"
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = False

# Mail
DEFAULT_FROM_EMAIL = _env.str("SONDEVAL_MAIL_FROM", "") or "sondeval@localhost"
EMAIL_BACKEND = "reports.scheduled.mail.folder.FolderBackend"
EMAIL_TIMEOUT = 60
if _env.str("SONDEVAL_MAIL_URL", ""):
    _mail = _env.email_url("SONDEVAL_MAIL_URL")
    if _mail["EMAIL_PORT"] == 465 and _mail.pop("EMAIL_USE_TLS", False):
        _mail["EMAIL_USE_SSL"] = True  # RFC 8314: that port speaks TLS at once, and no STARTTLS
    vars().update(_mail)
MAIL_RETRY_SECONDS = _env.float("SONDEVAL_MAIL_RETRY_SECONDS", 30)

# REST
API_REQUESTS_A_MINUTE = _env.int("SONDEVAL_API_REQUESTS_A_MINUTE", 600)
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "core.accounts.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["core.accounts.authentication.MayReadOrWrite"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["core.rest.filters.Strict"],
    "DEFAULT_PAGINATION_CLASS": "core.rest.paging.ByIdentifier",
    "DEFAULT_THROTTLE_CLASSES": ["core.rest.throttling.PerMinute"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "core.rest.negotiation.FormatBeforeHeader",
    "DEFAULT_SCHEMA_CLASS": "core.rest.schema.Schema",
    "EXCEPTION_HANDLER": "core.rest.errors.handle_exception",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "sondeval",
    "DESCRIPTION": "Radiosondes, footprints, the decision on each pair, and their statistics.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "/static/reports/icon.svg",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
    "ENUM_NAME_OVERRIDES": {
        "Decision": "validation.models.Decision",
        "DecisionInForce": "validation.models.DECISIONS_IN_FORCE",
        "LaunchChangeKind": "collocations.models.LaunchChange.Kind",
        "KindEnum": "collocations.models.Granule.Kind",
        "UploadStatus": "collocations.models.Upload.Status",
        "ProductEnum": "validation.models.ensemble.products",
        "RunStatus": "validation.models.EnsembleRun.Status",
    },
}

# Jobs
EMBEDDED_BROKER_SOCKET = None if _env.str("CELERY_BROKER_URL", "") else broker_socket(SONDEVAL_HOME)
CELERY_BROKER_URL = (
    f"redis+socket://{quote(str(EMBEDDED_BROKER_SOCKET))}"
    if EMBEDDED_BROKER_SOCKET
    else _env.str("CELERY_BROKER_URL")
)
if CELERY_BROKER_URL.startswith("rediss://"):  # left alone, kombu trusts any certificate
    CELERY_BROKER_USE_SSL = {"ssl_cert_reqs": "required", "ssl_check_hostname": True}
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
_prefix = _env.str("SONDEVAL_BROKER_PREFIX", "sondeval")
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2, "global_keyprefix": f"{_prefix}:"}
if CELERY_BROKER_URL.startswith(("redis://", "rediss://")):  # so web processes share their counts
    CACHES = {
        "default": {
            "BACKEND": "django.core.cache.backends.redis.RedisCache",
            "LOCATION": CELERY_BROKER_URL,
            "KEY_PREFIX": _prefix,
            "OPTIONS": {"socket_connect_timeout": 1, "socket_timeout": 1},
        }
    }
CELERY_TASK_QUEUES = {name: {"exchange": name, "routing_key": name} for name in ("fresh", "bulk")}
CELERY_TASK_DEFAULT_QUEUE = "fresh"
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 2**20  # in kB; what one odd file took is given back
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 60  # the default kills a child that a busy machine starts slowly
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
# The database says what is due, so beat needs no memory of its own.
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
#: A running job that has given no sign of life for this long is taken for lost.
JOB_SILENCE_SECONDS = _env.float("SONDEVAL_JOB_SILENCE_SECONDS", 90)
JOB_TIME_LIMIT_SECONDS = _env.float("SONDEVAL_JOB_TIME_LIMIT_SECONDS", 1800)
CELERY_BEAT_SCHEDULE = {
    "sweep": {
        "task": "jobs.tasks.sweep",
        "schedule": JOB_SILENCE_SECONDS / 9,
        "options": {"expires": 600, "time_limit": 600},
    }
}

logging.captureWarnings(True)
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "core.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": _env.str("SONDEVAL_LOG_LEVEL", "WARNING").upper()},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "multiprocessing": {"handlers": ["stderr"], "level": "WARNING", "propagate": False},
        # At DEBUG these print the headers that they sign, and the tokens that they send.
        **{
            name: {"level": "WARNING"}
            for name in ("botocore", "boto3", "urllib3", "eumdac", "authlib")
        },
    },
}
