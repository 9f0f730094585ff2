import pytest

from dispatcher.export.fields import source_fields
from dispatcher.sky.source import Source


@pytest.mark.parametrize(
    ("ra_deg", "dec_deg", "written"),
    [
        (166.113808, 38.208833, ("11:04:27.314", "+38:12:31.80")),
        (22.5, -0.5, ("01:30:00.000", "-00:30:00.00")),
        (359.9999999, -29.9999999, ("00:00:00.000", "-30:00:00.00")),
    ],
)
def test_a_position_keeps_its_sign_and_carries_when_it_is_rounded(ra_deg, dec_deg, written):
    fields = source_fields(Source("A", ra_deg, dec_deg), "A")
    assert (fields["ra"], fields["dec"]) == written
