"""Everything that differs between installations comes from the environment: docs/running.md."""

import os
from importlib.resources import files
from urllib.parse import quote

import environ

from config.home import broker_socket, data_folder, generated_secret

_env = environ.Env()

SONDEVAL_HOME = data_folder()
SECRET_KEY = _env.str("SONDEVAL_SECRET_KEY", "") or generated_secret(SONDEVAL_HOME)
DEBUG = False
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *_env.list("SONDEVAL_HOSTS", default=[])]
if _env.bool("SONDEVAL_HTTPS", False):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True

INSTALLED_APPS = [
    "reports",
    "validation",
    "collocations",
    "jobs",
    "accounts",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "rest_framework",
    "django_filters",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "config.limits.refuse_large_requests",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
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

# Files
MEDIA_ROOT = SONDEVAL_HOME / "files"
STORAGES = {
    "default": {"BACKEND": "collocations.storage.WholeFileStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
STATIC_URL = "/static/"
STATICFILES_DIRS = [("plotly", str(files("plotly") / "package_data"))]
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

# People
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "matchups"
LOGOUT_REDIRECT_URL = "login"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "accounts.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["accounts.authentication.MayReadOrWrite"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "config.paging.ByIdentifier",
}

# Jobs
EMBEDDED_BROKER_SOCKET = None if _env.str("CELERY_BROKER_URL", "") else broker_socket(SONDEVAL_HOME)
CELERY_BROKER_URL = (
    f"redis+socket://{quote(str(EMBEDDED_BROKER_SOCKET))}"
    if EMBEDDED_BROKER_SOCKET
    else _env.str("CELERY_BROKER_URL")
)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2}
CELERY_TASK_DEFAULT_QUEUE = _env.str("SONDEVAL_QUEUE", "sondeval")
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_TIME_LIMIT = 3600
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
# The database says what is due, so beat needs no memory of its own.
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
CELERY_BEAT_SCHEDULE = {"sweep": {"task": "jobs.tasks.sweep", "schedule": 10}}
#: A running job that has given no sign of life for this long is taken for lost.
JOB_SILENCE_SECONDS = _env.float("SONDEVAL_JOB_SILENCE_SECONDS", 90)

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": _env.str("SONDEVAL_LOG_LEVEL", "WARNING").upper()},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}},
}
