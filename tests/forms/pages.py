"""A page's HTML, and its forms as a browser would send them."""

from dataclasses import dataclass, field
from datetime import date, datetime
from urllib.parse import urljoin

import lxml.html

BUTTONS = "descendant::button[not(@type) or @type='submit'] | descendant::input[@type='submit']"


def words(element):
    """Without the keys that a button shows beside its label."""
    return " ".join(" ".join(element.xpath(".//text()[not(parent::kbd)]")).split())


def label_of(button):
    return button.get("value") if button.tag == "input" else words(button)


@dataclass
class Submission:
    address: str
    data: dict = field(default_factory=dict)

    def add(self, name, value):
        self.data.setdefault(name, []).append(value)


class Page:
    def __init__(self, address, response):
        self.address = address
        self.response = response
        is_html = response["Content-Type"].startswith("text/html")
        self.html = lxml.html.document_fromstring(response.text if is_html else "<html></html>")

    @property
    def text(self):
        """What the page says, without its menu."""
        return words((self.html.xpath("//*[@id='content']") or [self.html])[0])

    @property
    def errors(self):
        shown = "//*[@role='alert' or contains(@class, 'errorlist')] | //ul[@class='messagelist']/li[@class='error']"
        return [words(each) for each in self.html.xpath(shown)]

    @property
    def doubts(self):
        return " ".join(words(each) for each in self.html.find_class("doubts"))

    def link(self, label):
        addresses = [each.get("href") for each in self.html.xpath("//a[@href]") if words(each) == label]
        assert addresses, f"{self.address} has no link “{label}”"
        return urljoin(self.address, addresses[0])

    def submission(self, label, values, *, posting_to=None):
        """What pressing the button sends, once `values` are typed. `posting_to` chooses among buttons of one label."""
        button, form, address = self._button(label, posting_to)
        controls = [each for each in form.inputs if each.name and each.get("disabled") is None]
        unknown = values.keys() - {each.name for each in controls}
        assert not unknown, f"The form on {self.address} has no field {unknown}, only {[c.name for c in controls]}"
        submission = Submission(address)
        for name, value in form.form_values():
            if name not in values:
                submission.add(name, value)
        for name, value in values.items():
            named = [each for each in controls if each.name == name]
            for typed in _typed(named, value):
                submission.add(name, typed)
        if button.get("name"):
            submission.add(button.get("name"), button.get("value", ""))
        return submission

    def _button(self, label, posting_to):
        offered = []
        for form in self.html.xpath("//form[translate(@method, 'POST', 'post')='post']"):
            outside = self.html.xpath("//button[@form=$name]", name=form.get("id", ""))
            for button in [*form.xpath(BUTTONS), *outside]:
                address = urljoin(self.address, button.get("formaction") or form.get("action") or "")
                if label_of(button) == label and posting_to in (None, address.partition("?")[0]):
                    return button, form, address
                offered.append((label_of(button), address))
        raise AssertionError(f"{self.address} has no button “{label}”, only {offered}")


def _typed(controls, value):
    """The texts that are sent for a value. A choice must be one that the page offers."""
    first = controls[0]
    kind = first.tag if first.tag != "input" else first.type
    if kind == "file":
        return [value]
    if kind == "checkbox" and isinstance(value, bool):
        return [first.get("value", "on")] if value else []
    texts = [_text(each) for each in (value if isinstance(value, list) else [value])]
    assert kind != "hidden", f"Nobody can type in the hidden field {first.name}"
    if kind in ("select", "checkbox", "radio"):
        offered = first.value_options if kind == "select" else [each.get("value") for each in controls]
        assert set(texts) <= set(offered), f"{first.name} offers {offered}, and not {texts}"
    return texts


def _text(value):
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%dT%H:%M:%S}"
    return value.isoformat() if isinstance(value, date) else str(value)
