import math

import ephem

from dispatcher.readers.source_lists.load import read_catalog
from dispatcher.readers.source_lists.synthetic import synthetic_sources, write_synthetic
from dispatcher.settings import Settings
from tests.support.lists import read


def galactic_latitude_deg(source):
    place = ephem.Equatorial(math.radians(source.ra_deg), math.radians(source.dec_deg))
    return math.degrees(ephem.Galactic(place).lat)


def test_the_sky_resembles_the_programs():
    sources = synthetic_sources(seed=3)
    targets = [source for source in sources if not source.is_calibrator]
    assert (len(targets), len({source.name for source in sources})) == (1700, 1707)
    assert min(source.dec_deg for source in targets) >= -20
    assert 0.25 < sum(source.flux_jy > 0.4 for source in targets) / 1700 < 0.4
    assert 0 < sum(abs(galactic_latitude_deg(source)) < 10 for source in targets) / 1700 < 0.05


def test_the_seed_decides_the_sky():
    assert synthetic_sources(1, 20) == synthetic_sources(1, 20) != synthetic_sources(2, 20)


def test_the_label_survives_the_file(tmp_path):
    write_synthetic(tmp_path / "sky.csv", seed=1, count=20)
    catalog = read_catalog(tmp_path / "sky.csv", Settings())
    assert catalog.sources == synthetic_sources(1, 20)
    assert catalog.synthetic
    assert not read(tmp_path, "name,ra_deg,dec_deg\nA,1,2\n").synthetic
