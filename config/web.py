"""The web server's settings: ``gunicorn --config python:config.web``."""

from config.settings import LOGGING as _LOGGING

wsgi_app = "config.wsgi"
threads = 8
control_socket_disable = True
logconfig_dict = _LOGGING | {
    "loggers": {
        name: {"level": "NOTSET", "handlers": [], "propagate": True}
        for name in ("gunicorn.error", "gunicorn.access")
    }
}
