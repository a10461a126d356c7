import atexit
import os
import shutil
import tempfile
from pathlib import Path

from rueda.runtime import postgres
from rueda.runtime.home import Home

# Each test process has a home, and so an embedded PostgreSQL, of its own.
HOME = Home(Path(tempfile.mkdtemp(prefix="rueda-test-")))
HOME.prepare(sandbox=True)
atexit.register(shutil.rmtree, HOME.path, ignore_errors=True)
os.environ["RUEDA_HOME"] = str(HOME.path)
for name in ("DATABASE_URL", "BROKER_URL", "RUEDA_NOW", "RUEDA_URL", "RUEDA_SANDBOX", "RUEDA_SHARED", "RUEDA_FIX_LOGS"):
    os.environ.pop(name, None)

from rueda.settings import *  # noqa: E402, F403

DATABASES["default"]["USER"] = postgres.ROLE  # noqa: F405 (tests create databases, and tamper with them)
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
CELERY_BROKER_URL = "memory://"
CELERY_BROKER_TRANSPORT = None
CELERY_BROKER_TRANSPORT_OPTIONS = {}
WHITENOISE_AUTOREFRESH = True  # spares each test client a scan of the static files
LANGUAGE_CODE = "en"
