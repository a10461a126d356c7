"""A list of a table with millions of rows: it reads one period, by an index, and never counts the whole."""

from datetime import date, timedelta
from typing import Any

from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.utils import get_fields_from_path
from django.contrib.admin.views.main import ORDER_VAR, PAGE_VAR, ChangeList
from django.core.paginator import Paginator
from django.db.models import Max, QuerySet
from django.http import HttpRequest

from exchange.core.access import actor_of
from exchange.core.scoping import visible
from rueda.admin.filters import Day, To
from rueda.admin.search import Search

DEFAULT_PERIOD = timedelta(days=30)
COUNTED_AHEAD = 1000  # rows, from the page's first
LAST_PAGE = 100_000


class RecordList(ChangeList):
    model_admin: Any  # a RecordAdmin, whose module imports this one
    since: date | None = None  # where the period begins, if the user did not say

    def get_filters_params(self, params: dict[str, Any] | None = None) -> dict[str, Any]:
        """Only the declared filters. Django takes any lookup, by which one could guess a receipt's token."""
        declared = {spec.parameter_name for spec in self.model_admin.list_filter}
        return {name: values for name, values in super().get_filters_params(params).items() if name in declared}

    @property
    def is_oldest_first(self) -> bool:
        return self.params.get(ORDER_VAR) == str(self._date_column)

    @property
    def _date_column(self) -> int:
        return list(self.list_display).index(self.model_admin.get_sortable_by(None)[0])

    def get_ordering(self, request: HttpRequest, queryset: QuerySet[Any]) -> list[Any]:
        """By date, either way. No other order has an index."""
        paths = [self.model_admin.dated_by, *self.model_admin.then_by]
        return paths if self.is_oldest_first else [f"-{path}" for path in paths]

    def get_ordering_field_columns(self) -> dict[int, Any]:
        return {self._date_column: "asc" if self.is_oldest_first else "desc"}

    def get_queryset(self, request: HttpRequest, exclude_parameters: Any = None) -> QuerySet[Any]:
        records: QuerySet[Any] = super().get_queryset(request, exclude_parameters)
        if self.query:
            match = Search(actor_of(request), self.model, self.model_admin.found_by).match(self.query)
            if match is None:
                return records.none()
            records = records.filter(match.condition)
            if match.is_exact:
                return records
        self.since = self._default_start(request)
        return records.filter(**{f"{self.model_admin.dated_by}__gte": self.since}) if self.since else records

    def _default_start(self, request: HttpRequest) -> date | None:
        """A month before the last day asked for or, without one, before the last day that has records."""
        chosen = {type(spec): spec.day for spec in self.filter_specs if isinstance(spec, Day) and spec.day}
        end = chosen.pop(To, None)
        if chosen:
            return None
        if end is None:
            dated = get_fields_from_path(self.model, self.model_admin.dated_by)[-1]
            end = visible(dated.model, actor_of(request)).aggregate(last=Max(dated.name))["last"]
        return end - DEFAULT_PERIOD if end else None

    def get_results(self, request: HttpRequest) -> None:
        """Read the keys of the next rows, which also counts them, and join the other tables only for this page's."""
        if not 1 <= self.page_num <= LAST_PAGE:
            raise IncorrectLookupParameters
        skipped = (self.page_num - 1) * self.list_per_page
        keys = list(self.queryset.values_list("pk", flat=True)[skipped : skipped + COUNTED_AHEAD + 1])
        if skipped and not keys:
            raise IncorrectLookupParameters
        shown = keys[: self.list_per_page]
        records = self.root_queryset.in_bulk(shown)
        self.result_list = [records[key] for key in shown]
        self.has_more = len(keys) > COUNTED_AHEAD
        self.result_count = skipped + min(len(keys), COUNTED_AHEAD)
        self.paginator = Paginator(range(self.result_count), self.list_per_page)
        self.page = self.paginator.page(self.page_num)
        self.multi_page = self.page.has_other_pages()
        self.full_result_count = None
        self.show_full_result_count = False
        self.show_admin_actions = False
        self.can_show_all = False

    @property
    def previous_url(self) -> str:
        return self.get_query_string({PAGE_VAR: self.page_num - 1})

    @property
    def next_url(self) -> str:
        return self.get_query_string({PAGE_VAR: self.page_num + 1})
