import io

import pytest

from dispatcher.readers.source_lists.calibrators import with_calibrators
from dispatcher.readers.source_lists.export import write_sources
from dispatcher.settings.source_list import STANDARD_CALIBRATORS
from tests.support.lists import notes, read, refusal


def aliases(catalog):
    return [source.aliases for source in catalog.sources]


def test_aliases_are_read_and_written_back(tmp_path):
    text = "name,ra_deg,dec_deg,aliases\nJ1104+3812,166,38,Mrk 421; Mkn421|=B2 1101+38\nB,1,2,"
    catalog = read(tmp_path, text)
    assert aliases(catalog) == [("Mrk 421", "=B2 1101+38"), ()]
    write_sources(file := io.StringIO(), catalog.sources)
    assert read(tmp_path, file.getvalue()).sources == catalog.sources


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name,other_name,ra_deg,dec_deg,file_name\nA,3C  273,1,2,a.txt", ("3C 273",)),
        ("Source_Name,ra_deg,dec_deg,ASSOC1,ASSOC2\nA,1,2,3C 273,--", ("3C 273",)),
        ("name,3C,3FGL,ra_deg,dec_deg\nA,273,J1229.1+0202,1,2", ("3C 273", "3FGL J1229.1+0202")),
        ("name,2FGL,recno,alt_name,ra_deg,dec_deg\nA,Y,7,12,1,2", ()),
        ("1Jy 1226+02 | *A | 3C273, radec J2000, 12:29:06, 2:03:08", ("1Jy 1226+02", "3C273")),
        ("SOURCE='A','3C273' RA=12:29:06 DEC=02:03:08 /", ("3C273",)),
    ],
)
def test_a_published_lists_other_names(tmp_path, text, expected):
    (source,) = read(tmp_path, text).sources
    assert (source.name, source.aliases) == ("A", expected)


def test_an_alias_means_one_source(tmp_path):
    catalog = read(tmp_path, "name,ra_deg,dec_deg,aliases\nA,1,2,b;JVAS;X\nB,3,4,jvas\nA,1,2,Y")
    assert aliases(catalog) == [("X", "Y"), ()]
    assert "each names several sources: b and jvas" in notes(catalog)


def test_an_alias_is_held_to_the_rules_for_a_name(tmp_path):
    assert "line 2: aliases" in refusal(tmp_path, "name,ra_deg,dec_deg,aliases\nA,1,2,x\x1b[2J")


def test_a_listed_calibrator_answers_to_its_standard_name(tmp_path):
    sources = read(tmp_path, "name,ra_deg,dec_deg\nJ1331+3030,202.7845,30.5092").sources
    assert with_calibrators(sources, STANDARD_CALIBRATORS)[0].aliases == ("3C286",)
