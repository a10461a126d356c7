from django.apps import AppConfig


class ReceiptsConfig(AppConfig):
    name = "settlement.receipts"

    def ready(self) -> None:
        from settlement.liquidation.signals import trades_liquidated
        from settlement.receipts.contents import freeze_receipts

        trades_liquidated.connect(freeze_receipts)
