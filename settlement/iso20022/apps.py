from django.apps import AppConfig


class Iso20022Config(AppConfig):
    name = "settlement.iso20022"

    def ready(self) -> None:
        from settlement.delivery.depositories import CONNECTED
        from settlement.iso20022.outgoing import ByMessages

        CONNECTED.append(ByMessages())
