import pytest

from dispatcher.errors import InputError
from dispatcher.protocol import order_parsing
from tests.support.seat import NOW


def test_a_window_ends_at_a_time_or_after_a_span():
    by_end = order_parsing.maintenance("2027-03-01 04:00-08:00", "2027-03-01T13:30", None, "")
    assert by_end == order_parsing.maintenance("2027-03-01T12:00Z", None, "1h30m", "")
    assert (by_end.start, by_end.end) == (NOW, NOW + 5400)


def test_a_target_keeps_the_default_expiry_unless_given_one():
    assert order_parsing.observe(" M87 ", None, None, None, None).expires_days == 2
    order = order_parsing.observe("New", "187.5d", "−00°30′", "1w", "12h")
    assert (order.ra_deg, order.dec_deg, order.expires_days) == (187.5, -0.5, 7)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: order_parsing.pause(False, "", "2h", "2027-03-01"), "not both"),
        (lambda: order_parsing.pause(False, "", "9999d"), "length of the pause"),
        (
            lambda: order_parsing.pause(False, "x" * 1001, None),
            "the reason should have at most 1000",
        ),
        (lambda: order_parsing.maintenance("2027-03-01", None, None, ""), "either an END or --for"),
        (lambda: order_parsing.observe("New", "12.5", "3", None, None), "degrees or hours"),
        (lambda: order_parsing.observe("New", "12:30", None, None, None), "both a right ascension"),
        (lambda: order_parsing.observe("New", "12:30", "91", None, None), "declination"),
        (lambda: order_parsing.observe(" ", None, None, None, None), "the name"),
        (lambda: order_parsing.observe("A", None, None, None, None, float("nan")), "the flux"),
        (lambda: order_parsing.observe("A", None, None, "1d", None, until="2027-03-01"), "both"),
        (lambda: order_parsing.observe("A", None, None, None, None, radius="wide"), "not a radius"),
        (lambda: order_parsing.observe("A", None, None, None, None, radius="-1"), "the radius"),
        (lambda: order_parsing.reject(None, None, ""), "name a source"),
        (lambda: order_parsing.reject("A", "2027-03-01", "", since="2027-03-01"), "not both"),
    ],
)
def test_a_bad_order_is_refused_in_the_typists_words(make, words):
    with pytest.raises(InputError, match=words), order_parsing.checked():
        make()


@pytest.mark.parametrize("radius", [0.5, "0.5", "0.5°", "0.5 deg", "30'", "30arcmin"])
def test_a_request_may_have_a_window_and_a_radius(radius):
    window = {"start": "2027-03-01T12:00", "until": "2027-03-01 04:15-08:00"}
    order = order_parsing.observe("M87", None, None, None, None, radius=radius, **window)
    assert (order.start, order.until, order.radius_deg) == (NOW, NOW + 900, 0.5)


def test_a_rejection_is_of_a_source_or_of_a_span():
    assert order_parsing.reject("M87", "2027-03-01T12:00", "").at == NOW
    order = order_parsing.reject("", None, "rain", since="2027-03-01T12:00")
    assert (order.source, order.start, order.until) == (None, NOW, None)
