"""Settings. Importing them creates nothing on disk; `rueda.runtime` prepares the home."""

import os
from pathlib import Path
from urllib.parse import unquote, urlsplit

import dj_database_url
import django_stubs_ext
import font_source_sans_pro
import pghistory
import pgtrigger

from rueda.runtime import postgres
from rueda.runtime.home import Home

django_stubs_ext.monkeypatch()

_home = Home.from_environment()
_package = Path(__file__).resolve().parent
# A wheel carries the assets inside the package; a checkout keeps them beside it.
_assets = _package if (_package / "templates").is_dir() else _package.parent

SANDBOX = _home.is_sandbox
IS_DEMO = SANDBOX and _home.path.name == "demo"
FIXED_NOW = os.environ.get("RUEDA_NOW", "")
PUBLIC_URL = os.environ.get("RUEDA_URL", _home.last_address).rstrip("/")
EXCHANGE_NAME = os.environ.get("RUEDA_EXCHANGE_NAME", "Bolsa de Valores")

BEHIND_PROXY = os.environ.get("RUEDA_BEHIND_PROXY") == "1"
METRICS_TOKEN = os.environ.get("RUEDA_METRICS_TOKEN", "")
FIX_LOGS = os.environ.get("RUEDA_FIX_LOGS", "")  # a pattern, such as /var/log/drop-copy/*.log
MESSAGES_ROOT = _home.shared / "messages"

DEBUG = False
SECRET_KEY = _home.secret_key
ALLOWED_HOSTS = ["127.0.0.1", "localhost", urlsplit(PUBLIC_URL).hostname or "localhost"]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
SESSION_COOKIE_SECURE = PUBLIC_URL.startswith("https://")
CSRF_COOKIE_SECURE = SESSION_COOKIE_SECURE
if BEHIND_PROXY and SESSION_COOKIE_SECURE:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    SECURE_HSTS_PRELOAD = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
# Cookies ignore the port, so a demo beside a real install needs names of its own.
SESSION_COOKIE_NAME = "rueda_sandbox" if SANDBOX else "rueda"

INSTALLED_APPS = [
    "rueda.desks",
    "rueda.api",
    "rueda",
    "exchange.core",
    "exchange.members",
    "exchange.auditlog",
    "exchange.jobs",
    "exchange.workflow",
    "exchange.rulebook",
    "exchange.controls",
    "exchange.keys",
    "exchange.membership",
    "exchange.listings",
    "exchange.market",
    "exchange.trades",
    "exchange.trading",
    "brokers.clients",
    "brokers.complementation",
    "brokers.orders",
    "brokers.cash",
    "brokers.watchlists",
    "brokers.fx",
    "brokers.aml",
    "settlement.liquidation",
    "settlement.receipts",
    "settlement.netting",
    "settlement.ledger",
    "settlement.delivery",
    "settlement.fails",
    "settlement.dividends",
    "settlement.payments",
    "settlement.amendments",
    "settlement.guarantees",
    "settlement.links",
    "settlement.clearing",
    "settlement.fix",
    "settlement.iso20022",
    "settlement.offerings",
    "settlement.futures",
    "settlement.billing",
    "settlement.bulletin",
    "settlement.defaults",
    "settlement.day",
    "rueda.admin_site.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.postgres",
    "django_filters",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "pghistory",
    "pgtrigger",
]

MIDDLEWARE = [
    "rueda.health.ProbeMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "exchange.core.observability.ObservingMiddleware",
    "rueda.api.gate.ProblemMiddleware",
    "exchange.core.middleware.OutageMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "rueda.api.gate.TokenMiddleware",
    "exchange.core.middleware.ContextMiddleware",
    "exchange.auditlog.recording.DisclosureMiddleware",
    "exchange.keys.sign_in.SignInRulesMiddleware",
    "exchange.core.middleware.AccessMiddleware",
]

ROOT_URLCONF = "rueda.urls"
WSGI_APPLICATION = "rueda.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "exchange.core.templatetags.rueda"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "rueda.desks.navigation.frame",
            ],
        },
    }
]

DATABASES = {"default": dj_database_url.config() if os.environ.get("DATABASE_URL") else postgres.connection(_home)}
DATABASES["default"].update({"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True})
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Triggers are installed from the models after each `migrate`. As migration steps they triple a first start.
PGTRIGGER_MIGRATIONS = False
PGTRIGGER_INSTALL_ON_MIGRATE = True
PGHISTORY_INSTALL_CONTEXT_FUNC_ON_MIGRATE = True
PGHISTORY_LEVEL = pgtrigger.Statement
PGHISTORY_APPEND_ONLY = True
PGHISTORY_FOREIGN_KEY_FIELD = pghistory.ForeignKey(db_index=False)
PGHISTORY_OBJ_FIELD = pghistory.ObjForeignKey(db_index=True, related_name="+")

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [],  # tokens and faculties are the middleware's, as for any screen
    "DEFAULT_PERMISSION_CLASSES": [],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "rueda.api.gate.AnyAccept",
    "DEFAULT_SCHEMA_CLASS": "rueda.api.schema.Schema",
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Rueda",
    "VERSION": "1",
    "DESCRIPTION": "Decimals are strings, writes take an Idempotency-Key, and errors follow RFC 9457.",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "POSTPROCESSING_HOOKS": [],
    "APPEND_COMPONENTS": {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
}

AUTH_USER_MODEL = "members.Operator"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
OTP_TOTP_ISSUER = "Rueda"
OTP_TOTP_THROTTLE_FACTOR = 0  # a wrong code counts towards the key's own lockout
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
LOGIN_URL = "sign-in"
LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"

LANGUAGE_CODE = "es-co"
LANGUAGES = [("es-co", "Español"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [_assets / "locale"]
TIME_ZONE = "America/Bogota"

STATIC_URL = "/static/"
STATICFILES_DIRS = [_assets / "static", ("fonts", font_source_sans_pro.font_directory)]
WHITENOISE_USE_FINDERS = True  # no collectstatic step between installing and running
MEDIA_ROOT = _home.documents
FILE_UPLOAD_PERMISSIONS = 0o600
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 2**20  # room for pasted cells
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000

# Without a mail server, and always in a sandbox, e-mail is written to files.
_mail = urlsplit("" if SANDBOX else os.environ.get("EMAIL_URL", ""))
if _mail.hostname:
    EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
EMAIL_FILE_PATH = _home.logs / "mail"
EMAIL_HOST = _mail.hostname
EMAIL_PORT = _mail.port or 587
EMAIL_USE_TLS = _mail.scheme == "smtp+tls"
EMAIL_TIMEOUT = 30
EMAIL_HOST_USER = unquote(_mail.username or "")
EMAIL_HOST_PASSWORD = unquote(_mail.password or "")
DEFAULT_FROM_EMAIL = os.environ.get("RUEDA_FROM_EMAIL", "rueda@localhost")

CELERY_BROKER_URL = os.environ.get("BROKER_URL") or "filesystem://"
if CELERY_BROKER_URL == "filesystem://":
    CELERY_BROKER_TRANSPORT = "rueda.runtime.queue:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(_home.queue),
        "data_folder_out": str(_home.queue),
        "control_folder": str(_home.queue / "control"),
        "polling_interval": 0.1,
    }
CELERY_TASK_IGNORE_RESULT = True  # a job's state lives in PostgreSQL
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1  # a busy worker must not sit on jobs that an idle one could take
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_PUBLISH_RETRY = False  # a request must not wait for a broker that is down; the job is sent again as lost
JOB_LOST_AFTER = float(os.environ.get("RUEDA_JOB_LOST_AFTER", 60))  # seconds without a worker, before it is sent again
CELERY_BEAT_SCHEDULE = {
    "requeue-lost-jobs": {"task": "exchange.jobs.tasks.requeue_lost", "schedule": 30, "options": {"expires": 30}},
    "follow-deadlines": {
        "task": "exchange.workflow.tasks.follow_deadlines",
        "schedule": 30,
        "options": {"expires": 30},
    },
    "follow-clock": {"task": "exchange.trading.tasks.follow_clock", "schedule": 2, "options": {"expires": 2}},
    "follow-fix-logs": {"task": "settlement.fix.tasks.follow_logs", "schedule": 5, "options": {"expires": 5}},
    "exchange-messages": {"task": "settlement.iso20022.tasks.exchange", "schedule": 10, "options": {"expires": 10}},
    "follow-timetable": {"task": "settlement.day.tasks.follow_timetable", "schedule": 10, "options": {"expires": 10}},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "exchange.core.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django.request": {"level": "ERROR"},
        "fontTools": {"level": "ERROR"},
        "kombu.connection": {"level": "ERROR"},  # it warns that the queue of files has no host
        "rueda.requests": {"level": "INFO"},
    },
}
