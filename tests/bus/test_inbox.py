import asyncio

from dispatcher.bus.inbox import LANE_BYTES, Inbox


async def test_items_leave_in_order_across_lanes():
    inbox = Inbox()
    for number, lane in enumerate("abbaca"):
        inbox.put(lane, number)
    assert [await inbox.get() for _ in range(6)] == list(range(6))


async def test_a_flooded_lane_sheds_its_oldest_says_so_once_and_waits_for_the_others():
    inbox = Inbox()
    assert sum(inbox.put("flood", number) for number in range(5000)) == 1
    inbox.put("calm", "result")
    assert await inbox.get() == "result"
    assert [await inbox.get() for _ in range(1024)] == list(range(5000 - 1024, 5000))
    assert sum(inbox.put("flood", number) for number in range(5000)) == 1


async def test_large_items_fill_a_lane_sooner():
    inbox = Inbox()
    for number in range(10):
        inbox.put("lane", number, LANE_BYTES // 4)
    assert await inbox.get() == 6


async def test_a_cancelled_get_loses_nothing():
    inbox, got = Inbox(), []
    for number in range(100):
        waiting = asyncio.create_task(inbox.get())
        for _ in range(number % 3):
            await asyncio.sleep(0)
        inbox.put("lane", number)
        waiting.cancel()
        await asyncio.wait([waiting])
        got.append(await inbox.get() if waiting.cancelled() else waiting.result())
    assert got == list(range(100))


async def test_a_reader_with_a_backlog_lets_other_tasks_run():
    inbox, turns = Inbox(), []
    for number in range(100):
        inbox.put("lane", number)
    asyncio.get_running_loop().call_soon(turns.append, "other")
    for _ in range(20):
        await inbox.get()
    assert turns == ["other"]
