from fractions import Fraction

import pytest
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st

from exchange.core import formats
from exchange.core.money import percent_of, pesos, rounded, share_out
from tests.world import D


@pytest.mark.parametrize(
    ("value", "expected"), [("0.125", "0.13"), ("0.135", "0.14"), ("0.1249", "0.12"), ("-0.001", "0.00")]
)
def test_amounts_round_half_up(value, expected):
    assert str(rounded(D(value))) == expected


def test_a_product_is_rounded_once_however_many_digits_it_has():
    # 999,999,999,999,999.99 × 0.499999999999999999 is a hair under …99.995, and 28 digits would round it up.
    assert pesos(D("999999999999999.99"), D("0.499999999999999999")) == D("499999999999999.99")
    assert percent_of(D("4070000"), D("0.035")) == D("1424.50")


def test_the_spare_centavo_goes_to_the_largest_remainder_and_ties_to_the_earlier_part():
    assert share_out(D("100.00"), [D(1), D(1), D(1)]) == [D("33.34"), D("33.33"), D("33.33")]
    assert share_out(D("0.10"), [D(1), D(2)]) == [D("0.03"), D("0.07")]


@given(st.integers(0, 10**17), st.lists(st.integers(1, 10**15), min_size=1, max_size=12))
def test_parts_sum_to_the_whole_and_each_is_within_a_centavo_of_its_share(centavos, weights):
    parts = share_out(D(centavos) / 100, [D(weight) / 100 for weight in weights])
    assert sum(parts) == D(centavos) / 100
    for part, weight in zip(parts, weights, strict=True):
        assert abs(Fraction(part) * 100 - Fraction(centavos * weight, sum(weights))) < 1


def test_figures_are_spelled_in_the_readers_language():
    assert formats.money(D("1234567.891")) == "1,234,567.89"
    with translation.override("es-co"):
        assert formats.money(D("-1234567.8")) == "−1.234.567,80"
        assert formats.number(D("5000.00")) == "5.000"
