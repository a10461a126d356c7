from django.apps import AppConfig


class AmlConfig(AppConfig):
    name = "brokers.aml"

    def ready(self) -> None:
        from brokers.aml import cases, screening, tasks
        from brokers.clients.signals import clients_engaging, clients_saved
        from brokers.watchlists.signals import list_changed

        clients_saved.connect(screening.screen_clients)
        clients_engaging.connect(cases.blocked_among)
        list_changed.connect(tasks.screen_again)
