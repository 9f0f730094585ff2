"""What surrounds a list's rows, and what a row says besides its position."""

import pytest

from tests.support.lists import arcsec_from, notes, places, read, refusal

TWO = [("Alpha", 22.5, -0.5), ("Beta", 180.0, 20.25)]
BARE = "Alpha 01:30:00 -00:30:00\nBeta 12:00:00 +20:15:00\n"
CSV = "name,ra_deg,dec_deg\nAlpha,22.5,-0.5\nBeta,180,20.25\n"


@pytest.mark.parametrize(
    "text",
    [
        "Alpha   B1950  A 01h30m00.0s  -00d30'00.0\"",
        "Alpha b1950.0 x y 01:30:00 -00:30:00",
        "Alpha  1950  01:30:00 -00:30:00",
        "Alpha,FK4,01:30:00,-00:30:00",
        "Alpha RB 01 30 00.0 -00 30 00",
        "Alpha 01:30:00 -00:30:00 1950",
        "Alpha 01:30:00 -00:30:00 1.5 quasar (B1950)",
        "#\tidentifier\tcoord1 (FK4,B1950/1950)\n1\tAlpha\t01 30 00 -00 30 00",
        "name,ra,dec,x\nAlpha,01:30:00,-00:30:00,1950.0\nBeta,12:00:00,20:15:00,2000.0",
        "name,kind,code,ra,dec\nAlpha,B1950,A,01:30:00,-00:30:00",
    ],
)
def test_a_frame_is_used_wherever_the_row_names_it(tmp_path, text):
    source = read(tmp_path, text).sources[0]
    assert source.name == "Alpha"
    assert arcsec_from(source, 23.13994, -0.24338) < 0.1


@pytest.mark.parametrize(
    "text",
    [
        "Alpha B1950 01:30:00 -00:30:00 J2000",
        "Alpha apparent 01:30:00 -00:30:00",
        "Alpha GALACTIC 01:30:00 -00:30:00",
        "name,ra,dec,remark\nAlpha,01:30:00,-00:30:00,position is B1950",
        "name,ra,dec\nAlpha (B1950),01:30:00,-00:30:00",
        "name,ra_j2000,dec_j2000,equinox\nAlpha,01:30:00,-00:30:00,1950",
        "name ra dec\nAlpha 01:30:00 -00:30:00 # B1950",
        "name & ra & dec \\\\\n\\cutinhead{B1950}\nAlpha & 01:30:00 & $-$00:30:00 \\\\",
        "name,ra,dec\nAlpha,01:30:00,-00:30:00\nNote: all positions are B1950\n",
    ],
)
def test_a_frame_that_cannot_be_used_is_refused(tmp_path, text):
    assert "frame" in refusal(tmp_path, text)
    assert read(tmp_path, text, frame="icrs").sources[0].ra_deg == 22.5


@pytest.mark.parametrize("name", ["NGC 1950", "PKS B1950-613", "3C 48"])
def test_a_name_is_not_a_frame(tmp_path, name):
    assert places(read(tmp_path, f"{name} 01 30 00.0 -00 30 00.0 2000.0 0.0")) == [
        (name, 22.5, -0.5)
    ]


def test_headings_that_state_the_frame_outrank_a_remark(tmp_path):
    catalog = read(tmp_path, "name,ra_j2000,dec_j2000,remark\nAlpha,1:30:00,-0:30:00,was B1950")
    assert places(catalog) == TWO[:1]
    assert "line 2: 'remark' names another frame" in notes(catalog)


def test_a_counterparts_position_is_preferred_where_there_is_one(tmp_path):
    head = "Source_Name,RAJ2000,DEJ2000,GLON,GLAT,RA_Counterpart,DEC_Counterpart\n"
    catalog = read(tmp_path, head + "Alpha,22.6,-0.4,1,2,22.5,-0.5\nBeta,180,20.25,3,4,nan,nan")
    assert places(catalog) == TWO
    assert "line 3: no counterpart" in notes(catalog)
    assert (
        read(tmp_path, head + "A,32.6,0,1,2,32.5,0", ra_column="RAJ2000").sources[0].ra_deg == 32.6
    )


@pytest.mark.parametrize(
    "text",
    [
        "# Aaa, L., Ccc, B., Ddd\n" + BARE.replace(" ", ","),
        "# these are the coordinates that we use\n" + BARE,
        "# Source coordinates\n" + BARE,
        "Sources with coordinates from our own fit\n=====\n" + BARE + "-----\nEnd of list\n",
        CSV + "=========\n",
        CSV + "\n2 rows\n",
        CSV + "Total,,2\n",
        CSV + "Positions are from our own fit,,\n",
        CSV.replace(",", " ") + "Note: 2 of 5 sources",
    ],
)
def test_prose_is_not_a_header_and_a_footer_is_not_a_row(tmp_path, text):
    assert places(read(tmp_path, text)) == TWO


@pytest.mark.parametrize("last", ["Gamma,,\n", "3C 279", "the last one,to be,found\n"])
def test_a_faulty_last_row_is_not_a_footer(tmp_path, last):
    assert "line 4" in refusal(tmp_path, CSV + last)


def test_when_most_rows_fail_it_is_said_once(tmp_path):
    bad = "".join(f"S{n},north,east\n" for n in range(3000))
    message = refusal(tmp_path, CSV + bad)
    assert "\n" not in message
    assert "layout was not understood, as 3,000 of its 3,002 rows fail" in message
    assert "line 4: " in message
    assert "'S0,north,east'" in message
    assert "--ra-column" in message
