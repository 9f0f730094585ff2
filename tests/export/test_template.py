import pytest

from dispatcher.errors import InputError
from dispatcher.export.template import Template


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (b"ok\n{% for scan in scans %}", "site.j2, line 2: Unexpected end of template"),
        (b"\n\n{{ scans[0].sorce }}", "site.j2, line 3: .*'sorce'"),
        (b"{{ 1 / 0 }}", "line 1: division by zero"),
        (b"{% include 'other.j2' %}", "line 1: 'other.j2' not found"),
        (b"caf\xe9", "UTF-8"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, text, words):
    (path := tmp_path / "site.j2").write_bytes(text)
    with pytest.raises(InputError, match=words):
        Template(path).render({"scans": [{"source": "A"}]})


def test_a_missing_template(tmp_path):
    with pytest.raises(InputError, match="no such template"):
        Template(tmp_path / "absent.j2")


def test_a_template_may_include_its_neighbour_and_keeps_its_line_ends(tmp_path):
    (tmp_path / "end.j2").write_text("stow\n")
    (tmp_path / "site.j2").write_text("{% if 1 %}track{% endif %}\n{% include 'end.j2' %}")
    assert Template(tmp_path / "site.j2").render({}) == "track\nstow\n"
