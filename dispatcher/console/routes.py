"""What the console answers. Only a `why` or an order ever reaches the dispatcher."""

import asyncio
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from dispatcher.bus.client import ask
from dispatcher.console import story
from dispatcher.console.access import refusal
from dispatcher.console.feed import Feed
from dispatcher.console.forms import ACTIONS, Form
from dispatcher.console.history import History
from dispatcher.console.metrics import FeedCollector
from dispatcher.errors import DispatcherError, InputError
from dispatcher.protocol import order_parsing
from dispatcher.protocol.event import Event
from dispatcher.protocol.next_steps import NEXT_STEPS
from dispatcher.protocol.operator import AskWhy, Query, Request
from dispatcher.settings import Settings

PAGE = Path(__file__).parent / "page"
QUESTION_GAP_S = 0.25
QUESTIONS_WAITING = 8


class Routes:
    def __init__(self, settings: Settings, feed: Feed, *, has_controls: bool) -> None:
        self._settings = settings
        self._feed = feed
        self._has_controls = has_controls
        self._history = History(settings.state.directory, feed)
        self._question_turn = asyncio.Lock()
        self._questions_waiting = 0
        self._next_question_at = 0.0

    def table(self) -> list[web.AbstractRouteDef]:
        return [
            web.get("/", self.page),
            web.static("/page", PAGE),
            web.get("/healthz", self.health),
            web.get("/metrics", self.metrics),
            web.get("/api/live", self.live),
            web.get("/api/history", self.history),
            web.get("/api/why", self.why),
            web.post(f"/api/{{action:{'|'.join(ACTIONS)}}}", self.order),
        ]

    async def page(self, _: web.Request) -> web.FileResponse:
        return web.FileResponse(PAGE / "index.html")

    async def health(self, _: web.Request) -> web.Response:
        snapshot = self._feed.live
        if snapshot is None:
            return web.json_response({"ok": False, "detail": self._feed.silence}, status=503)
        stoppages = [alarm.message for alarm in snapshot.alarms if alarm.stops_observing]
        is_well = snapshot.state != "fault" and not stoppages
        health = {
            "ok": is_well,
            "detail": snapshot.detail if is_well or snapshot.state == "fault" else stoppages[0],
            "state": snapshot.state,
            "alarms": [alarm.kind for alarm in snapshot.alarms],
        }
        return web.json_response(health, status=200 if is_well else 503)

    async def metrics(self, _: web.Request) -> web.Response:
        headers = {"Content-Type": CONTENT_TYPE_PLAIN_0_0_4}
        return web.Response(body=generate_latest(FeedCollector(self._feed)), headers=headers)

    async def live(self, request: web.Request) -> web.Response:
        feed = self._feed
        events, afresh = feed.events.after(request.query.get("after", ""))
        limits = (feed.snapshot and feed.snapshot.weather_limits) or self._settings.weather
        alarms = feed.snapshot.alarms if feed.snapshot else ()
        live = {
            "snapshot": feed.snapshot and feed.snapshot.model_dump(mode="json"),
            "age_s": feed.age_s,
            "stale_after_s": feed.stale_after_s,
            "silence": feed.silence,
            "controls": self._has_controls,
            "weather_rules": limits.model_dump(),
            "events": [_with_filter_keys(event) for event in events],
            "next_steps": {alarm.kind: NEXT_STEPS.get(alarm.kind) for alarm in alarms},
            "cursor": feed.events.cursor,
            "afresh": afresh,
        }
        return web.json_response(live)

    async def history(self, _: web.Request) -> web.Response:
        return web.json_response(text=await self._history.as_json())

    async def why(self, request: web.Request) -> web.Response:
        """Anyone may ask, so questions go to the dispatcher singly and at a slow pace."""
        with order_parsing.checked():
            question = order_parsing.envelope(
                AskWhy(source=request.query.get("source", "").strip())
            )
        if self._questions_waiting >= QUESTIONS_WAITING:
            return refusal(429, "Too many questions at once. Try again in a moment.")
        loop = asyncio.get_running_loop()
        self._questions_waiting += 1
        try:
            async with self._question_turn:
                await asyncio.sleep(self._next_question_at - loop.time())
                self._next_question_at = loop.time() + QUESTION_GAP_S
                return await self._relay(question)
        finally:
            self._questions_waiting -= 1

    async def order(self, request: web.Request) -> web.Response:
        with order_parsing.checked():
            form = Form.model_validate_json(await request.read())
            order = form.order(request.match_info["action"])
            signed = order_parsing.envelope(order, by=f"{form.by.strip()}@{request.remote} (web)")
        return await self._relay(signed)

    async def _relay(self, message: Request | Query) -> web.Response:
        if self._feed.live is None:
            return refusal(503, self._feed.silence)
        reply = await ask(self._settings.bus, message, order_parsing.patience_s(message))
        return web.json_response(text=reply.model_dump_json())


def _with_filter_keys(event: Event) -> dict[str, object]:
    return event.model_dump(mode="json", exclude={"data"}) | {
        "routine": event.kind in story.ROUTINE,
        "shown_at": story.shown_at(event),
        "families": sorted(story.families(event)),
    }


@web.middleware
async def errors_as_refusals(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except DispatcherError as error:
        return refusal(400 if isinstance(error, InputError) else 503, str(error))
