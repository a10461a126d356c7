from django.apps import AppConfig


class FailsConfig(AppConfig):
    name = "settlement.fails"

    def ready(self) -> None:
        from settlement.delivery.signals import trades_settled
        from settlement.fails.services import charge_interest

        trades_settled.connect(charge_interest)
