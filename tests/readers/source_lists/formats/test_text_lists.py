import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from dispatcher.readers.files import Limits
from dispatcher.readers.source_lists.formats import recognise
from tests.support.lists import EXPECTED, arcsec_from, notes, places, read, refusal

CLEAN = "name,ra_deg,dec_deg\n3C 48,24.5,33.25\nEquator,187.5,-0.5\n"
MARKED = "name,ra,dec\n3C 48,1h38m,33°15'\nEquator,12h30m,–0°30'\n"


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


SAVED = {
    **{
        code: MARKED.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "windows line ends": CLEAN.replace("\n", "\r\n") + "\x1a",
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(inside=CLEAN),
    "tabs": CLEAN.replace(",", "\t"),
    "lining tabs": "name\t\tra_deg\tdec_deg\n3C 48\t\t24.5\t33.25\nEquator\t187.5\t-0.5\n",
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "padded": ' NAME , RA (Deg) , "Dec  deg",\n"3C 48", 24.5 ,33.25,\nEquator\u200b,187.5,-0.5,\n',
    "commented header": "# ra and dec of my list\n# name, ra_deg, dec_deg\n# 2027\n" + CLEAN[20:],
    "titles and blanks": "RA and Dec of the sample\nMarch 2027,,\n,,\n\n" + CLEAN + ",,\n\n",
    "joined files": CLEAN.replace("Equator", "\ufeffname,ra_deg,dec_deg\nEquator"),
    "units row": CLEAN.replace("_deg", "").replace("dec\n", "dec\n,deg,deg\n"),
    "remarks": 'name,ra,dec,remark\n3C 48,24.5,33.25,"two,\nlines"\nEquator,187.5,-0.5\n',
    "markdown": "|name|ra|dec|\n|:--|--:|--:|\n| 3C 48 | 24.5 | 33.25 |\n|Equator|187.5|-0.5|",
    "spaces and quotes": 'name ra dec\n"3C 48" 24.5 33.25\nEquator 187.5 -0.5  # new\n',
    "a gap": "name     ra     dec    z\n3C 48    24.5   33.25\nEquator  187.5  -0.5   2",
    "aligned sexagesimal": (
        "# Source name  RA (J2000)  Dec (J2000)\n"
        "  -----------  ----------  -----------\n"
        "  3C 48        01 38 00.0  +33 15 00\n"
        "  Equator      12 30 00.0  -00 30 00\n"
    ),
    "aligned right": "   name       ra     dec\n  3C 48   1 38 0   33.25\nEquator  12 30 0    -0.5",
    "ragged": "name  ra  dec\n3C 48  01 38 00  33 15 00\nEquator  12 30 00  -0 30 00\n",
    "no header": "# targets\n3C 48 01:38:00 +33:15:00 J2000\nEquator, 12 30 00, -00 30 00\n",
    "vizier": (
        "#Column\tRA1\t(F5.1)\tRight ascension (J2000)\t[ucd=pos.eq.ra;meta.main]\n"
        "#Column\tDE1\t(F5.1)\tDeclination (J2000)\t[ucd=pos.eq.dec;meta.main]\n"
        "#Column\tra\t(F5.1)\tRight ascension (B1950)\t[ucd=pos.eq.ra]\n"
        "#Column\tXYZ\t(A7)\tName\t[ucd=meta.id;meta.main]\n"
        "ra;dec;RA1;DE1;XYZ\ndeg;deg;deg;deg; \n---;---;---;---;---\n"
        "1;2;024.5;+33.25;3C 48\n3;4;187.5;-00.5;Equator\n"
    ),
    "katpoint": "#\nB | *3C 48, radec fluxcal, 24.5, 33.25\nEquator, radec, 12:30, -0:30",
    "gbt": (
        'format=spherical\nHEAD = NAME RA DEC\n"3C 48" 1:38:00 33:15:00\n'
        "head=dec ra name\n-0.5 12:30:00 Equator"
    ),
    "sched": (
        "! SOURCE='Gone' RA=1:2:3 DEC=4:5:6 /\n"
        "source='3C 48','B0134' remarks='a / and a !'\n  ra = 01:38:00 dec 33:15:00 vel 1,2 /\n"
        "SOURCE=Equator RA=12:30:00 DEC=-00:30:00. EQUINOX='J2000' /\n"
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_however_it_was_saved_the_list_is_the_same(tmp_path, form):
    assert places(read(tmp_path, SAVED[form])) == EXPECTED


REFUSED = {
    "": "it is empty",
    "name,ra_deg,dec_deg\n": "no sources",
    "A,24.5,33.25\n": "no header names the position columns",
    "name,ra_deg,dec_deg\nA,24,5,33,25\n": "line 2: it has 5 cells where the header has 3",
    "name,ra_deg,dec_deg,z\nA,1,2,3\nB,24.5,3": "line 3: it has too few cells",
    'name,ra_deg,dec_deg,z\nA,1,2,"x\nB,3,4,y\nC,5,6,z\n': "line 2: a quote opens",
    "A,1,2\nname,ra_deg,dec_deg\nB,3,4\n": "line 1: it looks like a row",
    "name ra_deg dec_deg\nA 1 2\n3C 48 24.5 33.25\n": "line 3: it has 4 cells",
    "name  ra_deg  dec  z\nPerseus A  49.9  41.5  1\n3C 48  24.5  33.2\n": "line 3: it has 3 cells",
    "name\t\tra_deg\tdec\tz\nA\t\t1\t2\nLong\t3\t4\t5\n": "one separator",
    "A 01:38:00 +33:15:00\nB 24.5 33.25\n": "line 2",
    "A, radec, 1:00:00, 2:00:00\nSun, special\n": "line 2: 'Sun, special' is not a fixed position",
    "coordmode = AzEl\nA 10:00:00 20\n": "line 2: frame 'AzEl' is not a fixed frame",
    "format = ephemeris\nhead = date utc ra dec\n": "moving targets",
    "source=A ra=1:0:0 dec=2:0:0\nsource=B ra=3:0:0 dec=4:0:0 /\n": "line 2: source comes twice",
    "source=A ra=1 30 00 dec=2 30 00 /\n": "written with colons",
    "<!DOCTYPE html><p>Not found": "web page",
    b"\xd0\xcf\x11\xe0\xa1\xb1": "Excel",
    b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR": "neither text",
    gzip.compress(CLEAN.encode(), mtime=0)[:-12]: "cannot be unpacked",
    zipped(one=CLEAN, two=CLEAN): "several files",
    (CLEAN + "Лилия,1,2\n").encode("cp1251"): "line 4 is not UTF-8",
    f"{CLEAN}Pléiades,1,2\n".encode() + b"Caf\xe9,3,4\n": "line 5 is not UTF-8",
}


@pytest.mark.parametrize(("content", "cause"), REFUSED.items(), ids=list(REFUSED.values()))
def test_what_cannot_be_read_for_certain_is_refused_with_its_cause(tmp_path, content, cause):
    assert cause in refusal(tmp_path, content)


def test_whatever_is_skipped_or_assumed_is_noted(tmp_path):
    text = "My list\nname,ra_deg,dec_deg,z\n#Old,1,2,3\nCafé,1,2\nB,3,4,5\n"
    said = notes(read(tmp_path, text.encode("cp1252")))
    for note in (
        "Windows-1252",
        "line 1: above",
        "line 3: commented",
        "line 4: fewer",
        "used: 'z'",
    ):
        assert note in said


def test_a_code_page_can_be_named(tmp_path):
    content = CLEAN.replace("3C 48", "Лилия").encode("cp1251")
    assert read(tmp_path, content, encoding="cp1251").sources[0].name == "Лилия"
    assert "not the name of an encoding" in refusal(tmp_path, content, encoding="klingon")


def test_a_katpoint_flux_model_is_used_only_within_its_range(tmp_path):
    text = "A, radec, 1, 2, (100 20000 4.17609 -1)\nB, gal, 0, 0, (100 5000 1)\n"
    first, second = read(tmp_path, text).sources
    assert (first.flux_jy, second.flux_jy) == (1.0, None)
    assert arcsec_from(second, 266.405, -28.9362) < 1


def test_a_sched_equinox_holds_until_it_is_changed(tmp_path):
    old = "RA=13:28:49.66 DEC=30:45:58.6"
    text = f"EQUINOX=B1950 SOURCE=A {old} /\nSOURCE=B {old} FLUX=2.3,9,8, 8.4,5,4 /\n"
    second = read(tmp_path, text).sources[1]
    assert arcsec_from(second, 202.784533, 30.509155) < 1
    assert second.flux_jy == 5


def test_gbt_keywords_hold_until_they_are_changed(tmp_path):
    text = (
        "coordmode=Galactic\nhead=name glon glat\nA -0 0\n"
        "coordmode=B1950\nhead=name ra dec\nB 13:28:49.66 30:45:58.6\n"
    )
    first, second = read(tmp_path, text).sources
    assert arcsec_from(first, 266.405, -28.9362) < 1
    assert arcsec_from(second, 202.784533, 30.509155) < 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN + "#" * 1_000_000, "1 MB"),
        (gzip.compress(b" " * 2_000_000), "1 MB"),
        (zipped(inside=" " * 2_000_000), "1 MB"),
        (CLEAN + "A,1,2\n" * 9, "10 rows"),
        ("A, radec, 1, 2\n" * 11, "10 rows"),
        ("source=A ra=1:0:0 dec=2 /\n" * 11, "10 rows"),
        (CLEAN.replace("\n", ",x" * 60 + "\n"), "100 cells"),
    ],
    ids=range(7),
)
def test_limits(tmp_path, monkeypatch, content, cause):
    monkeypatch.setattr(recognise, "LIMITS", Limits(megabytes=1, rows=10, cells=100))
    assert f"limit of {cause}" in refusal(tmp_path, content)
