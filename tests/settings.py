"""The service's own settings, kept away from anyone's data folder and broker.

``SONDEVAL_TEST_DATABASE_URL`` and ``SONDEVAL_TEST_BROKER_URL`` choose PostgreSQL and Redis.
"""

import atexit
import os
import re
import shutil
import tempfile

os.environ["SONDEVAL_HOME"] = tempfile.mkdtemp(prefix="sondeval-test-")
atexit.register(shutil.rmtree, os.environ["SONDEVAL_HOME"], ignore_errors=True)
os.environ["DATABASE_URL"] = os.environ.get("SONDEVAL_TEST_DATABASE_URL", "")
for _name in list(os.environ):
    if re.match("SONDEVAL_(?!HOME|TEST_)|CELERY_|EUMETSAT_|AWS_", _name):
        del os.environ[_name]

from config.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # spares each test client a scan of the static files
API_REQUESTS_A_MINUTE = 10**6  # all tests count as one user
