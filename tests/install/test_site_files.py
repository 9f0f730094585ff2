import re
import shutil
import subprocess
import tomllib
from itertools import pairwise
from pathlib import Path

import pytest
from typer.testing import CliRunner

from dispatcher.cli.app import app
from dispatcher.cli.options import settings_from
from dispatcher.errors import InputError
from dispatcher.install import service, site_files
from dispatcher.readers.settings_file import load_settings, setting_fields
from dispatcher.settings import Settings
from tests.support.processes import dispatcher

ROOT = Path(__file__).parents[2]
UNITS = sorted(path.name for path in ROOT.glob("systemd/*.service"))
needs_systemd = pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="no systemd here")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    directory = tmp_path_factory.mktemp("site")
    assert dispatcher("init", directory).returncode == 0
    return directory


def test_the_commented_settings_name_every_setting_with_its_true_default():
    text = (ROOT / "config/dispatcher.toml").read_text()
    tables = tomllib.loads(re.sub(r"(?m)^#(?=\w+ = |    \{|\])", "", text))
    assert {f"{t}.{key}" for t in tables for key in tables[t]} == set(setting_fields())
    shown, defaults = Settings.model_validate(tables).model_dump(), Settings().model_dump()
    differing = {
        f"{table}.{key}"
        for table, values in defaults.items()
        for key, default in values.items()
        if default is not None and shown[table][key] != default
    }
    assert differing == {"state.directory"}


def test_the_manual_names_every_setting():
    manual = (ROOT / "docs/reference/settings.md").read_text()
    assert [key for key in setting_fields() if f"`{key.partition('.')[2]}`" not in manual] == []


def test_each_role_finds_its_own_private_password(site):
    for name, role in (("dispatcher.toml", "dispatcher"), ("operator.toml", "operator")):
        bus = load_settings(site / name).bus
        assert (bus.username, bus.password_file) == (role, site / "secrets" / role)
    secrets = list((site / "secrets").iterdir())
    assert {path.stat().st_mode & 0o777 for path in secrets} == {0o600}
    assert len({path.read_text() for path in secrets}) == len(secrets)
    roles = re.findall(r"(?m)^user (\w+)", (site / "mosquitto.acl").read_text())
    assert {len((site / "secrets" / role).read_text()) for role in roles} == {49}


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "dispatcher.toml").write_text("# ours")
    done = dispatcher("init", tmp_path)
    assert (tmp_path / "dispatcher.toml").read_text() == "# ours"
    assert f"kept  {tmp_path}/dispatcher.toml" in done.stderr
    assert f"wrote {tmp_path}/mosquitto.conf" in done.stderr


@pytest.mark.parametrize("unit", UNITS)
def test_a_unit_names_only_files_that_were_written(site, unit):
    lines = re.findall(r"(?m)^(?:ExecStart|LoadCredential)=.*", (site / unit).read_text())
    paths = re.findall(r"/\S+", "\n".join(lines))
    assert len(paths) >= 3
    assert all(Path(path).is_file() for path in paths)


@pytest.mark.parametrize("unit", UNITS)
def test_a_unit_runs_a_real_command_with_the_password_of_its_role(site, unit):
    text = (site / unit).read_text().replace("\\\n", "")
    arguments = re.search(r"(?m)^ExecStart=.* -m dispatcher (.*)", text)[1].split()
    done = CliRunner().invoke(app, [*arguments, "--help"])
    assert done.exit_code == 0, done.output
    flags = dict(pairwise(arguments))
    bus = settings_from(Path(flags["--config"]), username=flags.get("--username")).bus
    assert f"LoadCredential=mqtt-password:{bus.password_file}\n" in text
    assert bus.password_file.name == bus.username


@needs_systemd
@pytest.mark.parametrize("unit", UNITS)
def test_systemd_accepts_each_unit_and_finds_it_well_confined(site, unit):
    for check in (
        ["verify", "--recursive-errors=no"],
        ["security", "--offline=true", "--threshold=25"],
    ):
        command = ["systemd-analyze", *check, site / unit]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr


def test_a_directory_that_a_unit_cannot_name_is_refused():
    with pytest.raises(InputError, match="no spaces"):
        list(site_files.systemd_files(["dispatcher"], Path("/etc/my dish")))


def test_a_staged_install_names_its_final_place_and_an_upgrade_keeps_the_settings(tmp_path):
    environment = tmp_path / "opt/ovro" / service.ENVIRONMENT
    (environment / "bin").mkdir(parents=True)
    (environment / "pyvenv.cfg").touch()
    (environment / "bin/pip").write_text(f"#!{environment}/bin/python")
    unit = tmp_path / "opt/ovro/lib/systemd/system/dispatcher.service"
    settings = tmp_path / "etc/dispatcher/dispatcher.toml"
    service.install(str(tmp_path), Path("/opt/ovro"), Path("/etc"))
    for path in (unit, settings):
        path.write_text("# changed")
    service.install(str(tmp_path), Path("/opt/ovro"), Path("/etc"))
    start = "ExecStart=/opt/ovro/bin/dispatcher run --config /etc/dispatcher/dispatcher.toml\n"
    assert start in unit.read_text()
    assert settings.read_text() == "# changed"
    assert (environment / "bin/pip").read_text() == "#!/opt/ovro/lib/ovro-dispatcher/bin/python"


def test_uninstall_removes_all_that_install_wrote_but_the_settings(tmp_path):
    environment = tmp_path / "usr/local" / service.ENVIRONMENT
    (environment / "bin").mkdir(parents=True)
    (environment / "pyvenv.cfg").touch()
    service.install(str(tmp_path), Path("/usr/local"), Path("/etc"))
    assert sorted(path.name for path in tmp_path.rglob("*.service")) == UNITS
    command = ["make", "uninstall", f"DESTDIR={tmp_path}", "PREFIX=/usr/local"]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    assert [path for path in (tmp_path / "usr").rglob("*") if path.is_file()] == []
    assert (tmp_path / "etc/dispatcher/secrets/notify-urls").exists()
