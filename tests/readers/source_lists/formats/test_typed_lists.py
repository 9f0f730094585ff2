import gzip
import io
import zipfile
from datetime import time, timedelta

import numpy as np
import openpyxl
import pytest
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import MaskedColumn, Table

from dispatcher.readers.files import Limits
from dispatcher.readers.source_lists.formats import recognise
from tests.support.lists import EXPECTED, arcsec_from, notes, places, read, refusal

RULE = "-" * 80
CDS_HEAD = f"""Byte-by-byte Description of file: list
{RULE}
   Bytes Format Units   Label     Explanations
{RULE}
   1-  7  A7    ---     Name      Source name
   9- 10  I2    h       RAh       Right ascension (J2000)
  12- 13  I2    min     RAm       Right ascension (J2000)
  15- 18  F4.1  s       RAs       Right ascension (J2000)
      20  A1    ---     DE-       Sign of declination (J2000)
  21- 22  I2    deg     DEd       Declination (J2000)
  24- 25  I2    arcmin  DEm       Declination (J2000)
  27- 28  I2    arcsec  DEs       Declination (J2000)
  30- 32  I3    mJy     S15       ? Flux density
{RULE}
"""
CDS_ROWS = "3C 48   01 38 00.0 +33 15 00 450\nEquator 12 30 00.0 -00 30 00    \n"
WRITERS = {
    "fits": {"format": "fits"},
    "ecsv": {"format": "ascii.ecsv"},
    "ipac": {"format": "ascii.ipac"},
    "votable": {"format": "votable"},
    "votable binary": {"format": "votable", "tabledata_format": "binary"},
    "votable binary2": {"format": "votable", "tabledata_format": "binary2"},
}


def sample():
    names, ra_deg, dec_deg = zip(*EXPECTED, strict=True)
    flux = MaskedColumn([450, 0], mask=[False, True], unit="mJy", dtype=float)
    table = Table({"name": names, "ra": ra_deg, "dec": np.float32(dec_deg), "S": flux})
    table["ra"].unit = table["dec"].unit = "deg"
    return table


def written(tmp_path, table, form):
    table.write(tmp_path / "written", overwrite=True, **WRITERS[form])
    return (tmp_path / "written").read_bytes()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def votable(fields, data, before=""):
    return (
        f'<?xml version="1.0"?>{before}<VOTABLE version="1.3"><RESOURCE>'
        '<COOSYS ID="old" system="eq_FK4" equinox="B1950"/>'
        f'<TABLE nrows="999999999">{fields}<DATA>{data}</DATA></TABLE></RESOURCE></VOTABLE>'
    )


def assert_is_the_sample(catalog):
    assert places(catalog) == EXPECTED
    assert [source.flux_jy for source in catalog.sources] == [0.45, None]


@pytest.mark.parametrize("form", WRITERS)
def test_astropys_formats(tmp_path, form):
    content = written(tmp_path, sample(), form)
    assert_is_the_sample(read(tmp_path, content))
    assert_is_the_sample(read(tmp_path, gzip.compress(content)))


@pytest.mark.parametrize("form", [*WRITERS, "xlsx"])
def test_each_format_is_held_to_the_limit(tmp_path, monkeypatch, form):
    monkeypatch.setattr(recognise, "LIMITS", Limits(megabytes=1, rows=1, cells=100))
    rows = [["name", "ra", "dec"], *EXPECTED]
    content = workbook(list=rows) if form == "xlsx" else written(tmp_path, sample(), form)
    assert "limit of 1 rows" in refusal(tmp_path, content)


@pytest.mark.parametrize(("form", "where"), [("fits", "row 2"), ("ecsv", "line 11")])
def test_a_problem_is_placed(tmp_path, form, where):
    table = sample()
    table["dec"][1] = 91
    assert f"{where}: dec '91.0'" in refusal(tmp_path, written(tmp_path, table, form))


@pytest.mark.parametrize(("form", "kept"), [("fits", 5780), ("votable", -60)])
def test_a_file_that_was_cut_short_is_refused(tmp_path, form, kept):
    message = refusal(tmp_path, written(tmp_path, sample(), form)[:kept])
    assert "cut short" in message or "cannot be read as a VOTable" in message


@pytest.mark.parametrize("form", ["fits", "ecsv"])
def test_a_skycoord_column_brings_its_frame(tmp_path, form):
    table = Table({"name": ["A"], "where": SkyCoord([0], [0], unit="deg", frame="galactic")})
    (source,) = read(tmp_path, written(tmp_path, table, form)).sources
    assert arcsec_from(source, 266.405, -28.9362) < 1


def test_fits_keywords_give_the_equinox_and_a_table_can_be_chosen(tmp_path):
    old = fits.table_to_hdu(Table({"name": ["A"], "RA": [202.206917], "DEC": [30.766278]}))
    old.header.update(EXTNAME="OLD", EQUINOX=1950.0)
    file = io.BytesIO()
    fits.HDUList([fits.PrimaryHDU(), fits.table_to_hdu(sample()), old]).writeto(file)
    assert "only the first was read" in notes(read(tmp_path, file.getvalue()))
    (source,) = read(tmp_path, file.getvalue(), table="old").sources
    assert arcsec_from(source, 202.784533, 30.509155) < 1
    assert "only '1' and 'OLD'" in refusal(tmp_path, file.getvalue(), table="new")


def test_a_votables_own_marks_choose_the_columns_and_the_frame(tmp_path):
    fields = (
        '<FIELD name="ra" datatype="float"/><FIELD name="dec" datatype="float"/>'
        '<FIELD name="n" ucd="meta.id;meta.main" datatype="char" arraysize="*"/>'
        '<FIELD name="x" ucd="pos.eq.ra;meta.main" ref="old" datatype="double" unit="deg"/>'
        '<FIELD name="y" ucd="pos.eq.dec;meta.main" ref="old" datatype="double" unit="deg"/>'
    )
    cells = "".join(f"<TD>{cell}</TD>" for cell in (30, 40, "A", 202.206917, 30.766278))
    text = votable(fields, f"<TABLEDATA><TR>{cells}</TR></TABLEDATA>")
    for content in (text, text.encode("utf-16")):
        (source,) = read(tmp_path, content).sources
        assert source.name == "A"
        assert arcsec_from(source, 202.784533, 30.509155) < 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (votable("", "", '<!DOCTYPE x [<!ENTITY a "aa">]>'), "entities"),
        (votable("", '<BINARY><STREAM href="rows.bin"/></BINARY>'), "another file"),
        (votable('<FIELD name="ra" datatype="double" arraysize="999999999"/>', ""), "100 MB"),
    ],
    ids=range(3),
)
def test_a_votable_can_neither_swell_nor_fetch(tmp_path, content, cause):
    assert cause in refusal(tmp_path, content)


def test_cds_tables_with_their_description_above_or_beside(tmp_path):
    assert_is_the_sample(read(tmp_path, f"Title: Two sources\n{'=' * 80}\n{CDS_HEAD}{CDS_ROWS}"))
    other = CDS_HEAD.replace("list", "notes.dat").replace("RAh", "abc")
    (tmp_path / "ReadMe").write_text(f"Two sources\n{other}\n{CDS_HEAD}\n(End)\n")
    assert_is_the_sample(read(tmp_path, CDS_ROWS))
    assert "line 2: DE- DEd" in refusal(tmp_path, CDS_ROWS.replace("-00", "-95"))


def test_a_workbook_with_titles_and_positions_that_excel_took_for_times(tmp_path):
    rows = [
        ["Our sample"],
        [],
        [None, "Source", "RA", "Dec", "Flux (mJy)"],
        [None, "3C 48", time(1, 38), timedelta(hours=33, minutes=15), 450, "a remark"],
        [],
        [None, "Equator", "12:30:00", "-00:30:00"],
    ]
    assert_is_the_sample(read(tmp_path, workbook(cover=[["Read me"]], sample=rows)))
    rows[-1][3] = 91
    assert "row 6: Dec '91'" in refusal(tmp_path, workbook(sample=rows))


def test_a_workbook_with_xml_entities_is_refused(tmp_path):
    file = io.BytesIO(workbook(list=[["name", "ra", "dec"], *EXPECTED]))
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("xl/extra.xml", '<!DOCTYPE x [<!ENTITY a "aa">]><x/>'.encode("utf-16"))
    assert "entities" in refusal(tmp_path, file.getvalue())


def test_a_sheet_can_be_chosen(tmp_path):
    header = ["name", "ra_deg", "dec_deg"]
    content = workbook(old=[header, [1234, 1, 2]], new=[header, *EXPECTED])
    assert places(read(tmp_path, content)) == [("1234", 1, 2)]
    assert places(read(tmp_path, content, table="New")) == EXPECTED
