"""Forms only read what was typed. Whether it is allowed is for the use case to say."""

from decimal import Decimal
from typing import Any, ClassVar

from django import forms
from django.contrib.postgres.fields import ArrayField
from django.db import connection, models
from django.utils.choices import CallableChoiceIterator
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import formats
from exchange.core.access import Actor
from exchange.core.batches import check_figure
from exchange.core.calendar import YEARS
from exchange.core.refusals import Refusal
from exchange.core.tabular import spelling
from exchange.core.tabular.columns import tidy


class NumberField(forms.Field):
    """Takes either spelling; where the text allows both, the page's language decides."""

    widget = forms.TextInput(attrs={"inputmode": "decimal", "class": "figure", "autocomplete": "off"})

    def to_python(self, value: Any) -> Decimal | None:
        if isinstance(value, Decimal):
            return value
        text = str(value or "").strip()
        if not text:
            return None
        readings = spelling.number_readings(text)
        if not readings:
            raise forms.ValidationError(_("Enter a number."))
        page_style = spelling.COMMA if formats.in_spanish() else spelling.POINT
        if page_style in readings:
            return readings[page_style]
        (only_reading,) = readings.values()
        return only_reading

    def prepare_value(self, value: Any) -> Any:
        return formats.number(value) if isinstance(value, Decimal) else value


class WholeNumberField(NumberField):
    """Django's own field would read the Spanish 5.000 as five."""

    def __init__(self, *, least: int, most: int, **options: Any) -> None:
        super().__init__(**options)
        self.least = least
        self.most = most

    def clean(self, value: Any) -> int | None:
        number = super().clean(value)
        if number is None:
            return None
        try:
            return int(check_figure(number, field="", places=0, least=self.least, most=self.most))
        except Refusal as refusal:
            raise forms.ValidationError(refusal.problems[0].message) from None


class DateField(forms.DateField):
    widget = forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d")

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and value.year not in YEARS:
            raise forms.ValidationError(self.error_messages["invalid"])


class DateTimeField(forms.DateTimeField):
    widget = forms.DateTimeInput(attrs={"type": "datetime-local", "step": 1}, format="%Y-%m-%dT%H:%M:%S")

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and value.year not in YEARS:
            raise forms.ValidationError(self.error_messages["invalid"])


class LineField(forms.CharField):
    def to_python(self, value: Any) -> str:
        return tidy(super().to_python(value) or "")


class DocumentField(forms.FileField):
    def __init__(self, **options: Any) -> None:
        super().__init__(label=_("Document"), help_text=_("PDF, PNG, JPEG, xlsx or docx."), **options)


class Form(forms.Form):
    """A form that knows who fills it in. It can borrow fields from a model, to repeat no label or length."""

    model: ClassVar[type[models.Model] | None] = None
    borrowed: ClassVar[tuple[str, ...]] = ()  # in order, with any declared field among them
    headings: ClassVar[dict[str, StrOrPromise]] = {}

    def __init__(self, *args: Any, actor: Actor, **options: Any) -> None:
        super().__init__(*args, **options)
        self.label_suffix = ""
        self.actor = actor
        for name in self.borrowed:
            if name not in self.fields and self.model:
                self.fields[name] = _borrow(self.model._meta.get_field(name))
        self.order_fields(self.borrowed)
        # A drop-down of records starts blank, or a hasty Enter would choose whichever comes first.
        for name, field in self.fields.items():
            if type(field) is forms.ChoiceField and isinstance(field.choices, CallableChoiceIterator):
                self.offer(name, field.choices)

    def sections(self) -> list[tuple[StrOrPromise, list[forms.BoundField]]]:
        """The fields in groups. A group starts at each field that `headings` names."""
        sections = []
        group: list[forms.BoundField] = []
        for field in self:
            if field.name in self.headings or not group:
                group = []
                sections.append((self.headings.get(field.name, ""), group))
            group.append(field)
        return sections

    def offer(self, name: str, choices: Any) -> None:
        """Fill a drop-down. Its choices come from a scoped query, like any list."""
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [("", "———"), *choices]


def _borrow(source: Any) -> forms.Field:
    """The form field for a model's field."""
    options: dict[str, Any] = {
        "label": capfirst(source.verbose_name),
        "required": not source.blank,
        "help_text": source.help_text,
        "initial": source.get_default() if source.has_default() else None,
    }
    if isinstance(source, models.DecimalField):
        return NumberField(**options)
    if isinstance(source, models.IntegerField) and not source.choices:
        least, most = connection.ops.integer_field_range(source.get_internal_type())
        return WholeNumberField(least=least, most=most, **options)
    if isinstance(source, models.DateTimeField):
        return DateTimeField(**options)
    if isinstance(source, models.DateField):
        return DateField(**options)
    if isinstance(source, ArrayField):
        choices = source.base_field.choices or ()
        return forms.MultipleChoiceField(choices=choices, widget=forms.CheckboxSelectMultiple, **options)
    if type(source) is models.CharField and not source.choices:
        return LineField(max_length=source.max_length, **options)
    if isinstance(source, models.TextField):
        return forms.CharField(max_length=source.max_length or 4000, widget=forms.Textarea({"rows": 3}), **options)
    field: forms.Field = source.formfield()
    return field


def add_refusal(form: forms.BaseForm, refusal: Refusal) -> None:
    """Show each problem beside its field, or above the form if the user cannot see that field."""
    for problem in refusal.problems:
        visible = problem.field in form.fields and not form.fields[problem.field].widget.is_hidden
        form.add_error(problem.field if visible else None, problem.message)
