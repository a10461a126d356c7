from django.apps import AppConfig


class GuaranteesConfig(AppConfig):
    name = "settlement.guarantees"

    def ready(self) -> None:
        from brokers.complementation.signals import sides_complemented
        from exchange.listings.signals import distress_reported
        from exchange.trades.signals import trades_registered
        from settlement.guarantees import collateral, commitments, endings, letters

        distress_reported.connect(endings.end_with_their_issuer)
        trades_registered.connect(commitments.require_no_arrears)
        sides_complemented.connect(letters.follow_holders)
        sides_complemented.connect(collateral.follow_owners)
        sides_complemented.connect(commitments.mirror_repos)
        sides_complemented.connect(commitments.require_within_limits)
