from django.apps import AppConfig


class ClearingConfig(AppConfig):
    name = "settlement.clearing"

    def ready(self) -> None:
        from brokers.complementation.signals import sides_complemented
        from exchange.trades.signals import trades_registered
        from settlement.amendments.signals import trade_restated
        from settlement.clearing import acceptance, cycle, novation, packages
        from settlement.payments.signals import payment_recorded

        trades_registered.connect(acceptance.receive)
        sides_complemented.connect(acceptance.guard_loans)
        sides_complemented.connect(packages.require_unpackaged)
        trade_restated.connect(novation.follow)
        payment_recorded.connect(cycle.advance)
