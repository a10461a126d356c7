from django.apps import AppConfig


class AuditLogConfig(AppConfig):
    name = "exchange.auditlog"

    def ready(self) -> None:
        from exchange.auditlog import recording

        recording.follow_sign_ins()
