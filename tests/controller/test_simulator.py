import asyncio

import pytest

from dispatcher.controller.scan_log import continued_log
from dispatcher.controller.simulator import check_pace, run_simulator
from dispatcher.errors import InputError
from dispatcher.protocol.dish import Ack, Result, Status
from dispatcher.protocol.scan import Scan
from dispatcher.readers.history import read_scan_log
from dispatcher.settings import Settings
from dispatcher.text.iso import iso
from tests.support.dish import NIGHT, command, linked, running, until
from tests.support.mosquitto import Mosquitto
from tests.support.processes import Process

SCAN = Scan(NIGHT, NIGHT + 65, "flux", "3C286", 88.5, "ok")
POLAR = {"dec_deg": 89.0, "wrap_az_deg": 0, "start_by": NIGHT + 1e6}  # lawful whenever it is sent
HEADER = b"start_utc,end_utc,kind,source,az_deg,outcome\n"


async def test_a_scan_goes_on_without_a_broker_and_its_result_is_there_afterwards(tmp_path):
    logged = asyncio.Queue()
    with Mosquitto(tmp_path) as broker:
        simulator = run_simulator(Settings(bus=broker.bus), NIGHT, 600, (), logged.put_nowait)
        async with linked(broker.bus, Status, Ack) as link, running(simulator):
            link.send(command(boot_id=(await until(link, Status)).boot_id, **POLAR))
            await until(link, Ack)
            broker.kill()
            scan = await logged.get()
            broker.start()
            (result,) = (await until(link, Status, lambda status: status.results)).results
    assert (result.outcome, iso(result.end)) == ("ok", iso(scan.end))


async def test_sigterm_logs_the_scan_in_hand_and_a_restart_carries_on_from_it(tmp_path):
    log = tmp_path / "dish.csv"
    with Mosquitto(tmp_path) as broker:
        flags = "--broker", broker.address, "--start", iso(NIGHT), "--speed", 600, "--log", log
        async with linked(broker.bus, Status, Result) as link:
            with Process(tmp_path / "out", "sim-controller", *flags) as simulator:
                first = await until(link, Status)
                link.send(command(boot_id=first.boot_id, duration_s=80_000, **POLAR))
                await until(link, Status, lambda status: status.state == "scanning")
                assert await asyncio.to_thread(simulator.terminate) == 0
                assert (await until(link, Result)).cause == "restarted"
            with Process(tmp_path / "out", "sim-controller", *flags):
                again = await until(link, Status, lambda s: s.boot_id != first.boot_id)
    (scan,) = read_scan_log(log)
    assert scan.outcome == "interrupted"
    assert (again.az_deg, again.state) == (scan.az_deg, "idle")
    assert again.time > scan.end + 100


def test_a_log_is_continued_by_one_simulator_at_a_time(tmp_path):
    path = tmp_path / "dish.csv"
    for expected in (None, SCAN):
        with continued_log(path) as (writer, last):
            assert last == expected
            writer.write(SCAN)
            with pytest.raises(InputError, match="another controller"), continued_log(path):
                pass
    assert read_scan_log(path) == [SCAN, SCAN]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"name,ra_deg,dec_deg\n", "not a scan log"),
        (HEADER + b"2027-03-01T00:0", "cut short"),
        (HEADER + b"yesterday,today,flux,3C286,0,ok\n", "yesterday"),
    ],
)
def test_a_file_that_cannot_be_continued_is_left_as_it_is(tmp_path, content, cause):
    path = tmp_path / "precious.csv"
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause), continued_log(path):
        pass
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    ("start", "speed"),
    [(NIGHT, 0), (NIGHT, -1), (NIGHT, float("nan")), (NIGHT, 1e9), (-1, 1), (1e10, 1)],
)
def test_an_impossible_start_or_speed_is_refused(start, speed):
    with pytest.raises(InputError, match=r"speed|start"):
        check_pace(start, speed)
