from pathlib import Path

import pytest

from dispatcher.errors import InputError
from dispatcher.readers.settings_file import load_settings, load_toml
from dispatcher.settings.section import Section


def load(tmp_path, content, overrides=None):
    path = tmp_path / "site.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_settings(path, overrides)


def refusal(tmp_path, content):
    with pytest.raises(InputError, match=r"site\.toml") as caught:
        load(tmp_path, content)
    return str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_however_it_was_saved(tmp_path, encoding, line_end):
    text = "[avoidance]\nsun_deg\u00a0= 12  # 12°\n".replace("\n", line_end)
    assert load(tmp_path, text.encode(encoding)).avoidance.sun_deg == 12


def test_overrides_win_and_none_overrides_nothing(tmp_path):
    bus = load(tmp_path, '[bus]\nhost = "a"\nport = 1', {"bus.port": 2, "bus.host": None}).bus
    assert (bus.host, bus.port) == ("a", 2)


def test_a_bad_override_is_not_blamed_on_the_file(tmp_path):
    with pytest.raises(InputError, match=r"^bus\.port should be less than"):
        load(tmp_path, "[bus]\nport = 1", {"bus.port": 70000})


def test_only_the_files_paths_are_relative_to_the_file(tmp_path):
    text = '[catalog]\npath = "list.csv"\n[bus]\nca_file = "~/ca"\nkey_file = "/key"'
    settings = load(tmp_path, text, {"state.directory": Path("here")})
    assert settings.catalog.path == tmp_path / "list.csv"
    assert (settings.bus.ca_file, settings.bus.key_file) == (Path.home() / "ca", Path("/key"))
    assert settings.state.directory == Path("here")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "[mount]\n\nel_min = 20",
            "line 3: mount.el_min is not a setting; did you mean el_min_deg?",
        ),
        ("[mount]\nsun_deg = 5", "did you mean sun_deg under [avoidance]?"),
        ("cadence_days = 5", "did you mean cadence_days under [schedule]?"),
        ("[Wether]\nstale_s = 5", "line 1: Wether is not a setting; did you mean weather?"),
        ("[avoidance]\nsun_deg = true", "line 2: avoidance.sun_deg should be a number"),
        ("[avoidance]\nsun_deg = nan", "avoidance.sun_deg should be a finite number"),
        ('[schedule]\npolicy = "best"', "one of fixed-cycle, lookahead, south-first, not 'best'"),
        (
            "[mount]\nel_min_deg = 80",
            "under [mount], el_min_deg and south_el_min_deg must be below",
        ),
        ("[mount]\nhorizon_deg = [[0, 1], [5, 99]]", "mount.horizon_deg[2][2]"),
        ('[state]\ndirectory = ""', "state.directory is not a path"),
        ("bus = 3", "bus should be a table"),
        ("[avoidance]\nsun_deg = 7,5", "line 2, column 12); use a decimal point"),
        ("[bus]\nhost = “a”", "straight quotes"),
        ("[bus]\nhost = 10.0.0.1", "put text in quotes"),
        ("[bus]\ntls = True", "lower case"),
        ('[catalog]\npath = "C:\\Users\\list.csv"', "single quotes"),
        ("[bus]\nport = 1\nport = 2\n", "once"),
    ],
)
def test_a_fault_is_named_with_its_place_and_its_cure(tmp_path, text, cause):
    assert cause in refusal(tmp_path, text)


def test_all_faults_come_at_once(tmp_path):
    assert "has 2 problems" in refusal(tmp_path, "[bus]\nport = 0\n[site]\nheight = 3")


@pytest.mark.parametrize("text", ['[bus]\npassword = "hunter2"', "[bus]\npassword = hunter2"])
def test_a_misplaced_password_is_not_repeated(tmp_path, text):
    assert "hunter2" not in refusal(tmp_path, text)


def test_a_user_named_on_the_command_line_has_its_own_password(tmp_path):
    path = tmp_path / "dispatcher.toml"
    path.write_text('[bus]\nusername = "daemon"\npassword_file = "daemon.txt"')
    assert load_settings(path, {"bus.username": "alerts"}).bus.password_file is None
    (tmp_path / "secrets").mkdir()
    (secret := tmp_path / "secrets" / "alerts").write_text("x")
    assert load_settings(path, {"bus.username": "alerts"}).bus.password_file == secret


def test_another_model_is_read_with_the_same_care(tmp_path):
    class Scatter(Section):
        slew_s: float = 0.0

    class Dish(Section):
        scatter: Scatter | None = None

    path = tmp_path / "dish.toml"
    path.write_text("[scatter]\nslew_s = 4")
    assert load_toml(path, Dish).scatter.slew_s == 4
    path.write_text("[scatter]\nslew = 4\nslew_s = true")
    with pytest.raises(InputError, match=r"(?s)2: .*did you mean slew_s\?.*3: .*a number"):
        load_toml(path, Dish)
