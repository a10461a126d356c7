from collections.abc import Callable
from functools import partial

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from brokers.clients.files import DOCUMENT_NUMBER, DOCUMENT_TYPE
from brokers.watchlists import published
from brokers.watchlists.models import Source
from brokers.watchlists.services import OwnEntry, PublishedEntry, add_own_names, replace_list
from exchange.core.access import Faculty
from exchange.core.files import Loader
from exchange.core.tabular.columns import Text
from exchange.core.tabular.reader import Table

_AS_READ = (
    Text("reference", "Referencia"),
    Text("name", "Nombre"),
    Text("documents", "Documentos"),
    Text("note", "Nota"),
)


def _published(source: Source, title: StrOrPromise, reader: Callable[[bytes], Table]) -> Loader:
    use_case = partial(replace_list, source)
    return Loader(
        source.value,
        title,
        Faculty.OPERATIONS,
        PublishedEntry,
        use_case,
        _AS_READ,
        list_url="watchlists",
        reader=reader,
    )


OFAC = _published(Source.OFAC, _("OFAC's list (SDN.CSV)"), published.read_ofac)
OFAC_ALIASES = _published(Source.OFAC_ALIASES, _("OFAC's aliases (ALT.CSV)"), published.read_ofac_aliases)
UN = _published(Source.UN, _("The UN's consolidated list (XML)"), published.read_un)
OWN_LIST = Loader(
    "watchlist",
    _("The firm's own list"),
    Faculty.COMPLIANCE,
    OwnEntry,
    add_own_names,
    (
        Text("name", "Nombre", also_spanish=("Razón social",), required=True, example="Sofía Suárez Muñoz"),
        DOCUMENT_TYPE,
        DOCUMENT_NUMBER,
        Text("note", "Nota", also_spanish=("Motivo",)),
    ),
    list_url="watchlists",
)
