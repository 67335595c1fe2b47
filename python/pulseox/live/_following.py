"""An acquisition's readings, for `for` and for `async for`."""

from __future__ import annotations

import warnings
from collections.abc import AsyncGenerator, Callable, Generator
from typing import Any, NoReturn

from pulseox._model.vitals import Reading
from pulseox.live._acquisition import Acquisition, Event


def _events(start: Callable[[], Acquisition]) -> Generator[Event, None, None]:
    with start() as run:
        yield from run.events()


class Readings(Generator[Reading, None, None]):
    """A generator of readings that can also be followed with `async for`."""

    def __init__(self, start: Callable[[], Acquisition]) -> None:
        self._events = _events(start)

    def __next__(self) -> Reading:
        for event in self._events:
            if isinstance(event, Reading):
                return event
            if event is not None:
                self._warn(event)
        raise StopIteration

    def _warn(self, event: Event) -> None:
        try:
            warnings.warn(str(event), stacklevel=3)
        except Warning:
            self.close()  # as a generator ends when it raises
            raise

    def send(self, value: None) -> Reading:
        return next(self)

    def throw(self, *error: Any) -> NoReturn:
        self._events.throw(*error)
        raise AssertionError("the events do not catch what is thrown")

    def close(self) -> None:
        self._events.close()

    async def __aiter__(self) -> AsyncGenerator[Reading, None]:
        import asyncio
        from concurrent.futures import ThreadPoolExecutor

        # With one worker, closing waits for a step that a cancelled task left running.
        worker = ThreadPoolExecutor(1, "pulseox-async")
        ended = object()
        try:
            while True:
                event: Any = await asyncio.wrap_future(worker.submit(next, self._events, ended))
                if event is ended:
                    return
                if isinstance(event, Reading):
                    yield event
                elif event is not None:
                    warnings.warn(str(event), stacklevel=2)
        finally:
            closed = worker.submit(self.close)
            try:
                await asyncio.shield(asyncio.wrap_future(closed))
            finally:
                worker.shutdown()  # a loop that ends cancels that wait, but the port must be free

    def __reduce__(self) -> NoReturn:
        raise TypeError("live readings hold a port and threads, and cannot be copied or pickled")
