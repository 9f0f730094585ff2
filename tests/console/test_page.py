"""The page itself, in Chromium."""

import shutil
from types import SimpleNamespace

import pytest
import pytest_asyncio
from aiohttp import web
from aiohttp.test_utils import TestServer
from playwright.async_api import async_playwright, expect

from dispatcher.console.feed import Feed
from dispatcher.protocol.next_steps import NEXT_STEPS
from dispatcher.units import HOUR
from tests.support.seat import (
    MARKUP,
    NOW,
    TOKEN,
    busy_snapshot,
    console,
    event,
    snapshot,
    southern_snapshot,
    write_history,
)

CHROMIUM = shutil.which("chromium")
CENTRE = "shape => (box => [box.x + box.width / 2, box.y + box.height / 2])(shape.getBBox())"
CUT_OFF = """() => [...document.querySelectorAll("#decision td, #calibrators li, #timings td")]
    .filter((cell) => cell.checkVisibility())
    .filter((cell) => {
        const [inner, outer] = [cell, cell.closest(".panel")].map((e) => e.getBoundingClientRect());
        return inner.right > outer.right || inner.bottom > outer.bottom;
    }).length + Math.max(0, document.documentElement.scrollWidth - innerWidth)"""
PAUSE = {"id": "p", "by": "night", "reason": MARKUP, "start": NOW - HOUR, "end": None}

pytestmark = [
    pytest.mark.skipif(CHROMIUM is None, reason="chromium is not installed"),
    pytest.mark.asyncio(loop_scope="module"),
]
expect.set_options(timeout=90_000)


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def browser():
    async with async_playwright() as playwright:
        yield await playwright.chromium.launch(executable_path=CHROMIUM)


@pytest_asyncio.fixture(loop_scope="module")
async def seat(browser, tmp_path):
    """An open page, which must raise no error and ask no other server for anything."""
    async with console(write_history(tmp_path)) as (address, daemon):
        page = await browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(90_000)
        errors, requests = [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        await page.goto(address)
        await expect(page.locator("#state")).to_have_text("Observing")
        origin = address.partition("#")[0]
        yield SimpleNamespace(page=page, daemon=daemon, origin=origin)
        await page.close()
    assert errors == []
    assert all(url.startswith(origin) and TOKEN[:7] not in url for url in requests)


async def test_every_panel_shows_the_state(seat):
    page = seat.page
    await expect(page.locator("#vitals")).to_contain_text("−60.0° / 45.0°")
    await expect(page.locator("#wrap")).to_contain_text("↺ 29° · ↻ 395°")
    await expect(page.locator("#local-sky .moon")).to_have_count(1)
    await expect(page.locator("#local-sky .sun")).to_have_count(0)  # it has set
    await expect(page.locator("#ages")).to_contain_text("(overdue) 1")
    await expect(page.locator("#timeline .weather")).to_contain_text("03-01 09:00 to 03-01 10:00")
    await expect(page.locator("#timeline .foreseen")).to_have_count(2)
    await expect(page.locator("#decision")).to_contain_text("R1: 2 of its sources are 3 h overdue")
    costs = page.locator("#decision tr > :nth-child(2)")
    await expect(costs).to_have_text(["▸ R1", "100", "−150", "−50"])
    await expect(page.locator("#timings .late")).to_have_text("◆ 765.0")
    await expect(page.locator("#clocks")).to_contain_text("PSTMon 04:00")
    await page.select_option("#zone", "local")
    await expect(page.locator("#timeline .weather")).to_contain_text("03-01 01:00 to 03-01 02:00")
    await expect(page.locator("#events time").first).to_have_text("03-01 03:00:00")
    dish = await page.locator("#local-sky .dish").element_handle()
    assert await dish.evaluate(CENTRE) == pytest.approx([-43.3, -25], abs=0.2)  # 60° west of north

    seat.daemon.snapshot = southern_snapshot()
    await expect(page.locator("#vitals dt")).to_have_text(["flux scan", "Dish az / el", "Overdue"])
    await expect(page.locator("h1")).to_contain_text("Far South")
    await expect(page.locator("#timeline .stow-limit")).to_have_count(0)
    await expect(page.locator("#local-sky .south-limit")).to_have_attribute("d", "")
    assert await dish.evaluate(CENTRE) == pytest.approx([50, 0], abs=0.2)  # the same element


async def test_many_orders_hide_nothing_and_can_be_planned_cancelled_and_acknowledged(seat):
    page, orders = seat.page, seat.page.locator("#standing li")
    seat.daemon.snapshot = busy_snapshot()
    await expect(orders).to_have_count(12)  # the circle's sources share a line
    await expect(orders.nth(2)).to_contain_text("every Tuesday at 08:00 PST for 8.0 h")
    await expect(page.locator("#timeline .requested")).to_contain_text("Mrk 421")
    for width, height in ((360, 740), (820, 1100), (1200, 700), (1920, 1080)):
        await page.set_viewport_size({"width": width, "height": height})
        await page.wait_for_function(f"() => ({CUT_OFF})() == 0")

    async def confirm(action):
        await page.click("#send")
        await expect(page.locator("#outcome")).to_have_text(f"Done: {action}")
        await page.click("#dismiss")
        return seat.daemon.asked[-1].order

    await orders.filter(has_text="IC270301A").locator("button").click()
    assert (await confirm("cancel")).what == "c"
    await expect(page.locator("#alarms")).to_contain_text(NEXT_STEPS["weather.stale"].split("`")[0])
    await page.click("#alarms button")
    assert (await confirm("acknowledge")).kind == "weather.stale"
    await page.click("[data-order=maintenance]")
    for name, text in {"start": "2027-03-01T04:00", "duration": "1h", "every": "7d"}.items():
        await page.fill(f"[name=maintenance] [name={name}]", text)
    await page.select_option("[name=zone]", "America/Los_Angeles")
    window = await confirm("maintenance")
    assert (window.start, window.end, window.every_days) == (NOW, NOW + HOUR, 7)

    await page.fill("#why input", "R1")
    await page.keyboard.press("Enter")
    await page.click("#answer [data-why=Late]")
    await page.click("#answer [data-order=reject]")
    assert (await confirm("reject")).source == "Late"
    await expect(page.locator("#names [value='Tardy 1']")).to_have_text("Late")


async def test_names_and_reasons_stay_text_everywhere(seat):
    page = seat.page
    alarm = {"kind": "source.failing", "since": NOW, "message": MARKUP}
    seat.daemon.snapshot = snapshot(state="paused", detail=MARKUP, alarms=[alarm], pause=PAUSE)
    await page.fill("#why input", MARKUP)
    await page.keyboard.press("Enter")
    for panel in ("#detail", "#alarms", "#standing", "#answer", "#events"):
        await expect(page.locator(panel)).to_contain_text(MARKUP)
    assert await page.locator("img").count() == 0
    await expect(page).to_have_title("ALARM · Paused · Dispatcher")


async def test_it_goes_stale_when_the_dispatcher_or_the_console_falls_silent(seat):
    page = seat.page
    Feed.stale_after_s = 2  # `console` puts it back
    seat.daemon.snapshot = None
    await expect(page.locator("#state")).to_have_text("No live data")
    await expect(page.locator("#detail")).to_contain_text("The dispatcher is silent")
    await expect(page.locator("[data-order=pause]")).to_be_disabled()
    await expect(page.locator("#vitals")).to_have_css("opacity", "0.4")
    seat.daemon.snapshot = snapshot(state="weather")
    await expect(page.locator("#state")).to_have_text("Weather stop")
    await page.route("**/api/live*", lambda route: None)  # never answered
    await expect(page.locator("#detail")).to_contain_text("cannot reach the console")


async def test_the_log_tells_the_story_grows_and_its_filters_add_up(seat):
    page, kinds = seat.page, seat.page.locator("#events code")
    await expect(kinds).to_have_count(4)
    await page.check("[name=routine]")
    await expect(kinds).to_have_count(5)
    seat.daemon.link.send(event(NOW, "pause.begin", "Paused just now"))
    await expect(kinds.first).to_have_text("pause.begin")
    await page.click("#kinds summary")
    for family in ("weather", "region"):
        await page.check(f"#kinds [value={family}]")
    await expect(kinds).to_have_text(["weather.resume", "weather.stop", "region.start"])
    await page.select_option("[name=level]", "warning")
    await expect(kinds).to_have_text(["weather.resume", "weather.stop"])
    await page.fill("[name=words]", "CALM again")
    await expect(kinds).to_have_text(["weather.resume"])


async def test_asking_why_and_giving_orders_need_only_the_keyboard(seat):
    page, keys = seat.page, seat.page.keyboard
    assert page.url == seat.origin  # the token has left the address bar
    await keys.press("/")
    await keys.type("Lat\n")
    await page.locator("#answer [data-why]").press("Enter")
    await expect(page.locator("#answer")).to_contain_text("It is too near the Sun")

    await page.locator("#answer [data-order=observe]").press("Enter")
    await keys.press("Enter")
    await expect(page.locator("#outcome")).to_have_text("Done: observe")
    await keys.press("Escape")
    await page.locator("[data-order=pause]").press("Enter")
    await keys.type("ice")
    await keys.press("Tab")
    await keys.type("6h\n")
    await expect(page.locator("#outcome")).to_have_text("Done: pause")
    await keys.press("Escape")
    observe, pause = (request.order for request in seat.daemon.asked[2:])
    assert (observe.source, observe.ra_deg) == ("Late", None)
    assert (pause.reason, pause.for_days, pause.now) == ("ice", 0.25, False)

    seat.daemon.snapshot = snapshot(state="paused", pause=PAUSE)
    await page.click("[data-order=resume]")
    await page.fill("[name=token]", "wrong")
    await keys.press("Enter")
    await expect(page.locator("#outcome")).to_contain_text("not this console's token")
    await page.fill("[name=token]", TOKEN)
    await keys.press("Enter")
    await expect(page.locator("#outcome")).to_have_text("Done: resume")


async def test_the_theme_follows_the_system_until_it_is_chosen(seat):
    page, body = seat.page, seat.page.locator("body")
    await page.emulate_media(color_scheme="dark")
    await expect(body).to_have_css("background-color", "rgb(10, 14, 20)")
    await page.click("#theme")
    await page.reload()
    await expect(body).to_have_css("background-color", "rgb(233, 237, 242)")


async def test_another_sites_page_can_neither_read_ask_nor_order(seat, browser):
    async def blank(_):
        return web.Response(text="<p>Elsewhere", content_type="text/html")

    elsewhere = web.Application()
    elsewhere.router.add_get("/", blank)
    async with TestServer(elsewhere) as server:
        page = await browser.new_page()
        await page.goto(str(server.make_url("/")))
        outcomes = await page.evaluate(
            """([origin, token]) => Promise.allSettled([
                fetch(`${origin}api/live`),
                fetch(`${origin}api/why?source=Late`, {mode: "no-cors"}),
                fetch(`${origin}api/pause`, {method: "POST", body: "{}", mode: "no-cors"}),
                fetch(`${origin}api/pause`,
                      {method: "POST", body: "{}", headers: {Authorization: `Bearer ${token}`}}),
            ]).then((all) => all.map(({status}) => status))""",
            [seat.origin, TOKEN],
        )
        await page.close()
    assert outcomes == ["rejected"] * 4
    assert seat.daemon.asked == []
