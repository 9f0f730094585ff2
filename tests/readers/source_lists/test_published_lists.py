"""Lists as their publishers wrote them, against a plain reading that shares no code with ours."""

import csv
import math
import re

import ephem
import pytest
from astropy.io import fits

from dispatcher.readers.source_lists.load import read_catalog
from dispatcher.settings import Settings
from tests.support.lists import arcsec_from
from tests.support.real_data import DATA, needs_real_data

pytestmark = needs_real_data


def j2000(ra, dec, epoch=ephem.J2000):
    written = ephem.Equatorial(
        ra.strip().replace(" ", ":"), dec.strip().replace(" ", ":"), epoch=epoch
    )
    return tuple(map(math.degrees, ephem.Equatorial(written, epoch=ephem.J2000).get()))


def from_galactic(lon, lat):
    return tuple(map(math.degrees, ephem.Equatorial(ephem.Galactic(lon, lat)).get()))


def records(path):
    return csv.DictReader(path.read_text().splitlines())


def gbt_rows(path):
    rows = (line.split() for line in path.read_text().splitlines() if not re.search("[=#]", line))
    return list(dict.fromkeys(tuple(row[:3]) for row in rows if row))


def sched(path):
    epoch = ephem.B1950
    text = "\n".join(line.partition("!")[0] for line in path.read_text().upper().splitlines())
    for entry in re.split(r"\bSOURCE *=", text)[1:]:
        if equinox := re.search(r"EQUINOX *= *'?([BJ])", entry):
            epoch = ephem.B1950 if equinox[1] == "B" else ephem.J2000
        yield j2000(*(re.search(rf"\b{key} *= *(\S+)", entry)[1] for key in ("RA", "DEC")), epoch)


def vizier(path):
    """By its B1950 columns, which our reader passes over."""
    for row in re.findall("<TR>.*", path.read_text()):
        yield j2000(*re.findall("<TD>(.*?)</TD>", row)[4:6], ephem.B1950)


READINGS = {
    "bzcat5.csv": (3376, 0.001, lambda p: (j2000(r["ra"], r["dec"]) for r in records(p))),
    "fermi_3lac_hi.csv": (
        1591,
        1,
        lambda p: (from_galactic(r["_Glon"], r["_Glat"]) for r in records(p)),
    ),
    "fermi_2lac.fits": (
        1118,
        0.1,
        lambda p: ((float(r[2]), float(r[3])) for r in fits.getdata(p).tolist()),
    ),
    "vizier_kuehr1Jy.vot": (518, 2, vizier),
    "katpoint_kuehr1Jy.csv": (
        516,
        0.001,
        lambda p: (j2000(*x.split(",")[2:4]) for x in p.read_text().splitlines()),
    ),
    "gbt_HI_survey.cat": (110, 0.001, lambda p: (j2000(*row[1:]) for row in gbt_rows(p))),
    "gbt_galactic_pointings.cat": (
        10,
        1,
        lambda p: (from_galactic(*row[1:]) for row in gbt_rows(p)),
    ),
    "sched_pointing.keyin": (136, 2, sched),
}


@pytest.mark.parametrize("name", READINGS)
def test_it_is_read_whole_with_no_options(name):
    count, tolerance_arcsec, reading = READINGS[name]
    path = DATA / "formats" / name
    sources = read_catalog(path, Settings()).sources
    assert len(sources) == count
    offsets = [arcsec_from(s, *place) for s, place in zip(sources, reading(path), strict=True)]
    assert max(offsets) < tolerance_arcsec
