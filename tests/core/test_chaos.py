import pytest

from tests.support.chaos import Chaos


@pytest.mark.parametrize("seed", range(4))
def test_storms_of_faults_break_no_promise(tmp_path, seed):
    chaos = Chaos(tmp_path, seed)
    chaos.run(faults=120)
    assert len(chaos.faults) >= 15
    assert len(chaos.rig.measured) > 10


@pytest.mark.soak
@pytest.mark.timeout(1800)
def test_twelve_thousand_faults(tmp_path):
    runs = [Chaos(tmp_path / str(seed), seed) for seed in range(100, 124)]
    for chaos in runs:
        chaos.run(faults=500)
    faults = sum(chaos.faults.total() for chaos in runs)
    scans = sum(len(chaos.rig.scans) for chaos in runs)
    slowest_min = max(chaos.longest_recovery_s for chaos in runs) / 60
    print(f"\n{faults} faults, {scans} scans; measuring again within {slowest_min:.0f} min")
    assert faults >= 10_000
