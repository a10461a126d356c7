from django.apps import AppConfig


class ClearingConfig(AppConfig):
    name = "settlement.clearing"

    def ready(self) -> None:
        from brokers.complementation.signals import sides_complemented
        from exchange.trades.signals import trades_registered
        from settlement.amendments.signals import trade_restated
        from settlement.clearing import acceptance, cycle, margins, novation, packages
        from settlement.guarantees.signals import cleared_repo_kept, general_released
        from settlement.payments.signals import payment_recorded

        trades_registered.connect(acceptance.receive)
        sides_complemented.connect(acceptance.guard_loans)
        sides_complemented.connect(packages.follow_corrections)
        cleared_repo_kept.connect(novation.mobilise)
        general_released.connect(margins.require_covered)
        trade_restated.connect(novation.follow)
        payment_recorded.connect(cycle.advance)
