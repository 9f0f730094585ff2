import subprocess
import sys


def catalog(tmp_path, text, *options):
    (tmp_path / "list").write_text(text)
    command = [sys.executable, "-m", "dispatcher", "catalog", tmp_path / "list", *options]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_list_goes_to_standard_output_and_notes_to_standard_error(tmp_path):
    done = catalog(
        tmp_path, "name,ra,dec,S\n=A,12.5,-00:30:00,450\n", "--ra-unit=hours", "--flux-unit=mjy"
    )
    assert done.stdout.splitlines() == [
        "name,ra_deg,dec_deg,flux_jy,role,cadence_days,priority,pointing_ok",
        "'=A,187.5000000,-0.5000000,0.45,target,,1,true",
    ]
    assert "marks no calibrator" in done.stderr
    assert done.returncode == 0


def test_a_bad_list_prints_nothing_but_its_problems(tmp_path):
    done = catalog(tmp_path, "name,ra_deg,dec_deg\nA,1,2\nB,3,91\n")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.endswith("list: line 3: dec_deg '91' is not between −90° and +90°\n")
