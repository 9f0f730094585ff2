import math

import ephem
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.support.lists import EXPECTED, arcsec_from, notes, places, read, refusal

THREE_C_286 = (202.784533, 30.509155)


@pytest.mark.parametrize("dec", ["-00:30:00", "-0 30 00", "−00°30′00″"])
def test_minus_zero_is_south(tmp_path, dec):
    assert places(read(tmp_path, f"name,ra,dec\nA,12:30:00,{dec}\n")) == [("A", 187.5, -0.5)]


@pytest.mark.parametrize(
    ("heading", "cell", "degrees"),
    [
        ("ra", "12:30:00", 187.5),
        ("ra_deg", "12.5", 12.5),
        ("ra_hours", "12.5", 187.5),
        ("RA [h]", "12.5", 187.5),
        ("Right Ascension (°)", "12.5", 12.5),
        ("RA (hhmmss)", "123000.0", 187.5),
        ("ra (dms)", "12:30:00", 12.5),
        ("RA_ICRS", "187.5", 187.5),
        ("ra_deg", "360", 0),
    ],
)
def test_the_heading_gives_the_unit(tmp_path, heading, cell, degrees):
    assert places(read(tmp_path, f"name,{heading},dec\nA,{cell},10\n")) == [("A", degrees, 10)]


def test_bare_decimals_up_to_24_are_ambiguous_until_a_unit_is_given(tmp_path):
    text = "name,ra,dec\nA,12.5,10\nB,23.9,10\n"
    message = refusal(tmp_path, text)
    assert all(word in message for word in ("'ra'", "ambiguous", "ra_deg", "ra_hours", "--ra-unit"))
    assert read(tmp_path, text, ra_unit="hours").sources[0].ra_deg == 187.5
    assert read(tmp_path, text, ra_unit="deg").sources[0].ra_deg == 12.5
    assert read(tmp_path, text + "C,24.1,10\n").sources[0].ra_deg == 12.5


def test_sexagesimal_under_a_heading_in_degrees_is_not_guessed_at(tmp_path):
    assert "line 2: ra_deg '12:30:00' looks like hours" in refusal(
        tmp_path, "name,ra_deg,dec_deg\nA,12:30:00,10\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        "Name,RAh,RAm,RAs,DE-,DEd,DEm,DEs\n3C 48,1,38,0,+,33,15,0\nEquator,12,30,0,-,0,30,0",
        "name ra_h ra_m ra_s dec_d dec_m dec_s\n'3C 48' 1 38 0 33 15 0\nEquator 12 30 0 -00 30 0",
        "name,ra_h,ra_min,dec_deg,dec_min\n3C 48,1,38.0,33,15\nEquator,12,30,0,-30",
        "name,RA,,,Dec,,\n3C 48,1,38,0,33,15,0\nEquator,12,30,0,-00,30,0",
        "name,ra_h,m,s,sign,dec_d,m,s\n3C 48,1,38,0,,33,15,0\nEquator,12,30,0,-,0,30,0",
        "name,ra,dec,hemisphere\n3C 48,24.5,33:15:00,N\nEquator,187.5,0.5,S",
        "name ra dec\n3C 48 01 38 00 +33 15 00\nEquator 12 30 00 -00 30 00",
        "#|identifier|coord1 (ICRS,J2000/2000)\n1|3C 48|01 38 +33 15\n2|Equator|12 30 -00 30",
        "name,coordinates\n3C 48,01 38 00 +33 15 00\nEquator,12:30:00-00:30:00",
        "ALPHA_J2000,DELTA_J2000,Object\n24.5,33.25,3C 48\n187.5,-.5,Equator",
        "name,dec,ra\n3C 48,33.25,24.5\nEquator,-0.5,187.5",
        "name,RA1950,DE1950,RA2000,DE2000\n3C 48,30,4,24.5,33.25\nEquator,70,8,187.5,-0.5",
        "name,alpha,ra,dec\n3C 48,-0.7,24.5,33.25\nEquator,0.1,187.5,-0.5",
        "name,ra,dec,ra_err,dec_err,epoch\n3C 48,24.5,33.25,1,1,2015.5\nEquator,187.5,-0.5,1,1,",
    ],
)
def test_arrangements_of_columns(tmp_path, text):
    assert places(read(tmp_path, text)) == EXPECTED


def test_a_zero_that_may_have_lost_its_sign_is_pointed_out(tmp_path):
    catalog = read(tmp_path, "name,ra_h,ra_m,dec_d,dec_m\nA,12,30,0,30\n")
    assert "line 2: 0 degrees with no sign" in notes(catalog)


def test_a_gap_in_split_columns_is_refused(tmp_path):
    text = "name,RAh,RAm,RAs,DEd,DEm,DEs\nA,12,,30,10,0,0\nB,12,1,30,,10,0\n"
    assert "2 problems" in refusal(tmp_path, text)


def test_the_choice_among_columns_is_reported_and_can_be_overruled(tmp_path):
    text = "name,ra,dec,RAJ2000,DEJ2000,x,y\nA,30,1,40,2,50,3\n"
    assert places(read(tmp_path, text)) == [("A", 40, 2)]
    assert "'RAJ2000'/'DEJ2000' were preferred to 'ra'/'dec'" in notes(read(tmp_path, text))
    assert places(read(tmp_path, text, ra_column="ra")) == [("A", 30, 1)]
    assert places(read(tmp_path, text, ra_column="X", dec_column="y")) == [("A", 50, 3)]
    assert "did you mean RAJ2000?" in refusal(tmp_path, text, ra_column="RAJ200")


def test_two_columns_of_one_name_that_disagree_are_refused(tmp_path):
    assert "two columns" in refusal(tmp_path, "name,ra_deg,dec_deg,ra_deg\nA,1,2,3\n")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("name,RA (B1950),Dec (B1950)\nA,13:28:49.66,+30:45:58.6", {}),
        ("name RA1950 DE1950\nA 13:28:49.66 +30:45:58.6", {}),
        ("name,ra,dec\nA,13:28:49.66,+30:45:58.6", {"frame": "B1950"}),
        ("# equinox: B1950\nname,ra,dec\nA,13:28:49.66,+30:45:58.6", {}),
        ("name,ra,dec,epoch\nA,13:28:49.66,+30:45:58.6,1950\nB,1:0:0,0,2000", {}),
        ("name,ra,dec,whatever\nA,13:28:49.66,+30:45:58.6,B1950", {}),
        ("name,ra,dec\n,(B1950),(B1950)\nA,13:28:49.66,+30:45:58.6", {}),
        ("name,glon,glat\nA,56.52430,80.67467", {}),
        (
            "name,x,y\nA,56.52430,80.67467",
            {"ra_column": "x", "dec_column": "y", "frame": "galactic"},
        ),
        ("A 13:28:49.66 +30:45:58.6 B1950", {}),
    ],
)
def test_other_frames_are_converted_where_the_file_says_so(tmp_path, text, options):
    catalog = read(tmp_path, text, **options)
    assert arcsec_from(catalog.sources[0], *THREE_C_286) < 1
    assert "1 position converted" in notes(catalog)


def test_a_passing_mention_of_b1950_is_neither_obeyed_nor_ignored(tmp_path):
    text = "# taken from an old B1950 list\nname,ra,dec\nA,12:30:00,-0.5\n"
    assert "speaks of B1950" in refusal(tmp_path, text)
    assert places(read(tmp_path, text, frame="J2000")) == [("A", 187.5, -0.5)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,ra,dec,equinox\nA,1:0:0,0,date", "line 2: equinox 'date'"),
        ("name,ra,dec,epoch\nA,1:0:0,0,1950\nB,2:0:0,0,2015.5", "line 3: epoch '2015.5'"),
        ("name,ra,dec\nA,1:0:0,0\n# equinox B1950\nB,2:0:0,0", "speaks of B1950"),
        ("name,ra,dec\n,arcmin,deg\nA,30,40", "'ra' is in arcmin"),
        ("name,ra,dec_sign,dec\nA,30,minus,40", "must hold + or -"),
        ("name ra dec z\nA 05 14 21 22 00 52 10", "line 2: it has 8 cells"),
    ],
)
def test_a_position_that_is_open_to_doubt_is_refused(tmp_path, text, cause):
    assert cause in refusal(tmp_path, text)


def sexagesimal(value, gap):
    seconds, fraction = divmod(round(abs(value) * 3_600_000), 1000)
    whole = f"{'-' if value < 0 else ''}{seconds // 3600:02}"
    return gap.join([whole, f"{seconds // 60 % 60:02}", f"{seconds % 60:02}.{fraction:03}"])


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.floats(0, 359.99), st.floats(-89.9, 89.9) | st.floats(-1, 0))
def test_any_position_reads_back_in_every_layout_and_frame(tmp_path, ra_deg, dec_deg):
    place = ephem.Equatorial(math.radians(ra_deg), math.radians(dec_deg), epoch=ephem.J2000)
    old, galactic = ephem.Equatorial(place, epoch=ephem.B1950), ephem.Galactic(place)

    def both(gap, between):
        return sexagesimal(ra_deg / 15, gap) + between + sexagesimal(dec_deg, gap)

    # PyEphem only precesses, where FK4 also has its own errors of up to 1.5″.
    for text, tolerance_arcsec in [
        (f"name,ra_deg,dec_deg\nA,{ra_deg!r},{dec_deg!r}", 0.001),
        (f"name;ra_hours;dec\nA;{ra_deg / 15:.9f};{dec_deg:.8f}".replace(".", ","), 0.001),
        (f"name,ra_rad,dec_rad\nA,{float(place.ra)},{float(place.dec)}", 0.001),
        (f"name\tra\tdec\nA\t{both(':', chr(9))}", 0.01),
        (f"name ra dec\nA {both(' ', ' ')}", 0.01),
        (f"name,RAh,RAm,RAs,DEd,DEm,DEs\nA,{both(',', ',')}", 0.01),
        (f"name,RA (hms),Dec (dms)\nA,{both('', ',')}", 0.01),
        (f"name,position\nA,{both(':', ' ')}", 0.01),
        (f"A {both(':', ' ')}", 0.01),
        (f"A, radec, {both(':', ', ')}", 0.01),
        (f"HEAD = NAME RA DEC\nA {both(':', ' ')}", 0.01),
        (f"SOURCE='A' RA={both(':', ' DEC=')} /", 0.01),
        (f"name,l,b\nA,{math.degrees(galactic.lon)},{math.degrees(galactic.lat)}", 1),
        (f"name,ra_b1950_deg,dec_b1950\nA,{math.degrees(old.ra)},{math.degrees(old.dec)}", 2),
    ]:
        assert arcsec_from(read(tmp_path, text).sources[0], ra_deg, dec_deg) < tolerance_arcsec, (
            text
        )
