import csv
import io
import os
import re
import subprocess
import sys
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import pytest
from typer.testing import CliRunner

from dispatcher.cli.app import app
from dispatcher.export.schedule import schedule, with_nearest_wrap
from dispatcher.readers.settings_file import load_settings
from dispatcher.simulation.trial import Conditions
from dispatcher.units import HOUR
from tests.support.manual import shell_blocks
from tests.support.real_data import DATA, needs_real_data, referee
from tests.support.skies import BUSY, MARCH, POLAR, write_list

TEMPLATES = Path(__file__).parents[2] / "config/templates"
QUICK = '[schedule]\npolicy = "south-first"\nregions = "healpix"\n'


def run(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)))
    assert done.exit_code == 0, done.exception
    return done


def measured(schedule_text):
    scans = re.findall(r"(?m)^track (\S+)\n((?:(?!track).*\n)*)", schedule_text)
    return {name for name, lines in scans if "FLUX" in lines}


def test_the_manuals_loop_runs_as_printed(tmp_path):
    command = f'dispatcher() {{ "{sys.executable}" -m dispatcher "$@"; }}\n'
    script = command + "".join(shell_blocks("how-to/export.md"))
    environment = {name: value for name, value in os.environ.items() if "DISPATCHER" not in name}
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=environment, check=True)
    first, second = ((tmp_path / f"night{n}.sch").read_text() for n in (1, 2))
    assert measured(first) == {"3C286", "Mrk421", "OJ287"}
    assert measured(second) == {"3C286"}
    assert "J2000 Mrk421 11:04:27.314 +38:12:31.80\n" in (tmp_path / "dispatcher.cat").read_text()
    known = (
        r"catalog \S+|track \S+|until \$acquired\(source\)|until \$after\(\d\d:\d\d, LST\)"
        r'|label "[^"]{1,12}"|stow|NAME_THE_\w+|'
    )
    assert [line for line in first.split("\n") if not re.fullmatch(known, line)] == []


def test_no_name_reaches_a_template_as_a_command_and_each_still_earns_its_credit(tmp_path):
    sources = [
        replace(POLAR[0], name='A"; stow; label "', role="calibrator"),
        replace(POLAR[1], name="$(stow) {{ 7 * 7 }}"),
    ]
    (tmp_path / "site.toml").write_text(QUICK)
    (tmp_path / "all.j2").write_text(
        "{% for each in scans + sources %}{{ each.values() | join(' ') }}\n{% endfor %}"
    )
    listed = ["--catalog", write_list(tmp_path / "list.csv", sources)]
    site = [*listed, "--config", tmp_path / "site.toml", "--state-dir", tmp_path / "state"]
    export = ["export", *site, "--hours", 1, "--start", "2025-03-01T08:00Z", "--template"]
    done = run(*export, tmp_path / "all.j2")
    assert "flux" in done.stdout
    assert "stow" not in done.stdout
    assert re.fullmatch(r"[\w\s:.+-]+", done.stdout, re.ASCII)
    assert "not safe in a command" in done.stderr

    (tmp_path / "log.csv").write_text(run(*export, TEMPLATES / "scan-log.j2").stdout)
    run("import-history", tmp_path / "log.csv", *site)
    history = csv.DictReader(io.StringIO(run("history", *site[2:]).stdout))
    assert {row["source"] for row in history} == {source.name for source in sources}


@pytest.mark.parametrize(("given", "used"), [(None, "nearest"), ("commanded", "commanded")])
def test_the_dish_chooses_its_own_wrap_unless_the_settings_say_otherwise(given, used):
    assert with_nearest_wrap(load_settings(None, {"mount.wrap": given})).mount.wrap == used


def test_the_sidereal_times_and_waits_add_up(tmp_path):
    (tmp_path / "site.toml").write_text(QUICK)
    listed = {"catalog.path": write_list(tmp_path / "list.csv", BUSY)}
    settings = load_settings(tmp_path / "site.toml", listed)
    scans = schedule(settings, None, Conditions(MARCH, MARCH + 12 * HOUR), print)["scans"]
    assert scans[0]["slew_lst"] == "10:44:23"  # at 08:00 UTC on that day, by PyEphem
    assert max(scan["idle_s"] for scan in scans) > 600
    for before, after in pairwise(scans):
        first, then = (
            datetime.fromisoformat(f"2000-01-01T{lst}Z")
            for lst in (before["lst"], after["slew_lst"])
        )
        expected_s = (before["duration_s"] + after["idle_s"]) * 1.0027379
        assert (then - first).seconds == pytest.approx(expected_s, abs=1.5)
        assert 25 <= after["el_deg"] <= 70


@pytest.mark.soak
@needs_real_data
def test_an_exported_day_of_the_real_list_is_lawful(tmp_path):
    catalog, start = DATA / "ovro_2023.csv", "2027-03-01T00:00:00Z"
    flags = "--catalog", catalog, "--start", start, "--hours", 24
    log = run("export", *flags, "--template", TEMPLATES / "scan-log.j2").stdout
    (tmp_path / "log.csv").write_text(log)
    assert not referee(tmp_path / "log.csv", catalog, start)["violations"]
    assert len(set(re.findall(r",flux,([^,]+)", log))) >= 520
