import pytest

from tests.support.chaos import Chaos


@pytest.mark.parametrize("seed", range(3))
def test_storms_of_faults_break_no_promise(tmp_path, seed):
    chaos = Chaos(tmp_path, seed)
    chaos.run(faults=150)
    assert len(chaos.faults) >= 20
    assert len(chaos.rig.measured) >= 3


@pytest.mark.soak
@pytest.mark.timeout(3600)
@pytest.mark.parametrize("batch", range(10))
def test_ten_times_ten_thousand_faults(tmp_path, batch):
    faults = scans = slowest_s = 0
    for seed in range(100 + 20 * batch, 120 + 20 * batch):
        chaos = Chaos(tmp_path / str(seed), seed)
        chaos.run(faults=500)
        faults, scans = faults + chaos.faults.total(), scans + len(chaos.rig.scans)
        slowest_s = max(slowest_s, chaos.longest_recovery_s)
    print(f"\n{faults} faults, {scans} scans; measuring again within {slowest_s / 60:.0f} min")
    assert faults >= 10_000
