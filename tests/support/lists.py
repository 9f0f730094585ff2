"""Small source lists, written to a file and read back."""

import pytest

from dispatcher.errors import InputError
from dispatcher.readers.source_lists.load import read_catalog
from dispatcher.settings import Settings
from dispatcher.sky.geometry import separation_deg

# What most samples hold, in their own spelling.
EXPECTED = [("3C 48", 24.5, 33.25), ("Equator", 187.5, -0.5)]


def read(tmp_path, content, **options):
    """The file has no telling name, as formats are known by their content."""
    path = tmp_path / "list"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_catalog(path, Settings.model_validate({"catalog": options}))


def refusal(tmp_path, content, **options):
    with pytest.raises(InputError) as caught:
        read(tmp_path, content, **options)
    return str(caught.value).removeprefix(str(tmp_path / "list"))


def places(catalog):
    return [(s.name, round(s.ra_deg, 6), round(s.dec_deg, 6)) for s in catalog.sources]


def notes(catalog):
    return "\n".join(catalog.notes)


def arcsec_from(source, ra_deg, dec_deg):
    return separation_deg(source.ra_deg, source.dec_deg, ra_deg, dec_deg) * 3600
