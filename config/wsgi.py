"""The web application: ``gunicorn config.wsgi``."""

import gc
from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

application = get_wsgi_application()
import_module(settings.ROOT_URLCONF)
# Else each full collection walks all that was imported, and stalls a request for 0.1 s.
gc.freeze()
