"""Bringing a deck into line with a tab's newest wish. All that is slow is done in other threads."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from irforge.audition.cues import BLOCK, Cue, Order
from irforge.audition.deck import Deck
from irforge.audition.reshaping import Hand, Reshaping, Shape
from irforge.core import notices
from irforge.core.audio import Audio
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.playback.settings import Playback
from irforge.playback.space import Space
from irforge.studio.stream.wishes import Wish

Result = TypeVar("Result")

_SPACES_HELD = 2  # A recipe's and its reference's.
_SILENCE = bytes(2 * 4 * BLOCK)


@dataclass(frozen=True)
class _Loaded:
    sound: str | None
    rendered: Shape | None
    cue: Cue
    space: Space

    def under(self, hand: Hand | None) -> Space:
        if not (hand and self.rendered and self.cue.spectrogram) or hand.wanted == self.rendered:
            return self.space
        reshaping = Reshaping(self.rendered, hand, self.cue.spectrogram)
        return self.space.under(reshaping.overlay(self.space, self.cue.routing))

    def playback_for(self, wish: Wish) -> Playback:
        given = wish.playback.table() if wish.playback else {}
        given |= {} if self.cue.has_takes else {"motion": 0}
        own = self.cue.playback
        return replace(own, settings=own.settings.model_copy(update=given))


class Transport:
    """`fetch` takes an order to the server, and waits for the answer.

    Attributes:
        wish: The tab's newest.
        serial: That of the newest wish which is heard.
        deck: While there is anything to play.
        news: The warnings that the tab has yet to be told.
    """

    def __init__(self, fetch: Callable[[object], Any]) -> None:
        self.wish, self.serial, self.news = Wish(), 0, notices.Collector("page")
        self.deck: Deck | None = None
        self._fetch = fetch
        self._troubles = {"loop": "", "sound": ""}
        self._loop_name = ""
        self._loop: Audio | None = None
        self._order: Order | None = None
        self._loaded: _Loaded | None = None
        self._held: dict[str, Cue] = {}
        self._take: tuple[int, str] | None = None  # The deck's, with its loop.
        self._next_deck: Deck | None = None
        self._spent: list[Deck] = []
        self._hand: Hand | None = None
        self._followed: Wish | None = None  # By this deck, with what is loaded.

    def report(self) -> Table:
        """The sound that is wholly ready, why something cannot be heard, and any new warnings."""
        warnings, self.news.warnings = self.news.warnings, []
        return {
            "ready": self._loaded.sound if self._loaded and self._loaded.cue.spectrogram else None,
            "trouble": " ".join(filter(None, self._troubles.values())),
            "warnings": warnings,
        }

    def close(self) -> None:
        for deck in filter(None, (self.deck, self._next_deck, *self._spent)):
            deck.engine.close()

    async def load_next(self) -> bool:
        """One slow step towards the wish. False if there is none to take."""
        wish, loop, loaded = self.wish, self._loop, self._loaded
        is_due = wish.take and (wish.take, wish.loop) != self._take and not self._next_deck
        if self._spent:
            await asyncio.to_thread(self._spent.pop().engine.close)
        elif wish.loop != self._loop_name:
            self._loop_name, self._loop = wish.loop, await self._ask("loop", wish.loop)
        elif loop and is_due and loaded and loaded.space.inputs == loop.channels:
            await self._start(wish, loop, loaded)
        elif loop and (order := self._order_for(wish, loop)) != self._order:
            self._order = order
            if cue := await self._ask("sound", order):
                await self._load(wish, cue)
        else:
            return False
        return True

    def next_block(self) -> bytes:
        deck, is_last = self.deck, self._next_deck is not None
        assert deck and self._loaded
        try:
            if deck.is_between_blocks:
                self._follow(deck, self._loaded)
            block = deck.next_block(is_last=is_last)
        except IrforgeError as error:
            block, is_last, self._take = _SILENCE, True, None
            self._loaded = self._without_effects(self._loaded, error)
        if is_last or deck.is_over:
            self._spent.append(deck)
            self.deck, self._next_deck, self._followed = self._next_deck, None, None
        return block

    async def _ask(self, subject: str, order: object) -> Any:
        reply = await asyncio.to_thread(self._fetch, order)
        self._troubles[subject] = reply.get("error", "")
        if subject == "sound":  # A loop's were said when it was chosen.
            for warning in reply["warnings"]:
                self.news.warn(warning)
        return reply.get("made")

    def _order_for(self, wish: Wish, loop: Audio) -> Order:
        """A new sound comes bare at first, to be heard sooner, unless a hand is on the old one."""
        last = self._order if self._order and self._order.sound == wish.sound else None
        is_held = bool(self._hand or wish.hand)
        is_full = not wish.is_passing and bool(last or is_held)
        return Order(
            wish.sound,
            loop.channels,
            wish.headphones,
            needs_motion=bool(wish.playback and wish.playback.motion),
            is_full=is_full or bool(last and last.is_full),
            least_block=self.deck.space.block if self.deck and is_held else BLOCK,
            held={key: cue.has_takes for key, cue in self._held.items()},
        )

    async def _load(self, wish: Wish, cue: Cue) -> None:
        held = self._held.pop(cue.key, cue)
        cue = replace(cue, space=cue.space or held.space)
        self._held = dict([*self._held.items(), (cue.key, cue)][-_SPACES_HELD:])
        assert cue.space
        loaded = _Loaded(wish.sound, wish.rendered, cue, cue.space)
        deck = self._next_deck or self.deck
        if deck and deck.space.inputs == loaded.space.inputs:

            def prepare(each: _Loaded) -> Callable[[], None]:
                return deck.prepare(each.space, each.playback_for(wish), each.cue.resources)

            change, loaded = await self._opening_effects(prepare, loaded)
            change()
        self._loaded, self._followed = loaded, None
        self.serial = max(self.serial, wish.serial)

    async def _start(self, wish: Wish, loop: Audio, loaded: _Loaded) -> None:
        def new_deck(each: _Loaded) -> Deck:
            return Deck(loop, each.space, each.playback_for(wish), each.cue.resources)

        deck, self._loaded = await self._opening_effects(new_deck, loaded)
        self._take, self._followed = (wish.take, wish.loop), None
        self.deck, self._next_deck = (self.deck, deck) if self.deck else (deck, None)

    async def _opening_effects(
        self, work: Callable[[_Loaded], Result], loaded: _Loaded
    ) -> tuple[Result, _Loaded]:
        try:
            return await asyncio.to_thread(work, loaded), loaded
        except IrforgeError as error:
            bare = self._without_effects(loaded, error)
            return await asyncio.to_thread(work, bare), bare

    def _without_effects(self, loaded: _Loaded, error: IrforgeError) -> _Loaded:
        self._troubles["sound"] = f"It plays without its effects. {error}"
        playback = replace(loaded.cue.playback, before=(), after=())
        return replace(loaded, cue=replace(loaded.cue, playback=playback))

    def _follow(self, deck: Deck, loaded: _Loaded) -> None:
        """All that is quick enough to do between two blocks."""
        wish = self.wish
        # The last loop plays until the next can start, and not at all if that cannot.
        deck.is_playing &= bool(self._loop and self._take and wish.take == self._take[0])
        if wish is self._followed or self._next_deck or deck.space.inputs != loaded.space.inputs:
            return
        # A hand that has let go is heard until its exact sound has come.
        is_current = wish.sound == loaded.sound
        hand = wish.hand if wish.hand or is_current else self._hand
        space = deck.space if self._followed and hand == self._hand else loaded.under(hand)
        deck.set(space, loaded.playback_for(wish))
        self._hand, self._followed = hand, wish
        if loaded.cue.spectrogram if wish.hand else is_current:
            self.serial = wish.serial
