"""The loop: source, engine, recording. It has its own thread, so that no display can hold it up."""

from __future__ import annotations

import contextlib
import math
import queue
import threading
from collections.abc import Callable, Iterator
from typing import Any

from pulseox._engine.options import as_curve
from pulseox._engine.oximeter import Oximeter
from pulseox._model.vitals import Reading, Vitals
from pulseox._util.arguments import within
from pulseox._util.files import StrPath
from pulseox._util.messages import collect_warnings
from pulseox.curves import GENERIC, Curve
from pulseox.live._recorder import Recorder
from pulseox.live._sources.source import Batch, Link, Source

_BACKLOG = 4096  # readings that a caller may fall behind by, before acquisition waits for it
_IDLE_SECONDS = 0.1


class Acquisition:
    """Owns a source, and runs it inside a `with` block.

    Attributes:
        watch: Called in the loop with each batch and its results. It must not wait.
    """

    def __init__(
        self,
        source: Source,
        *,
        method: str | None = None,
        curve: Curve | StrPath | None = None,
        record: StrPath | None = None,
        duration: float | None = None,
    ) -> None:
        self.source, self.record = source, record
        self.watch: Callable[[Batch, Vitals], None] = lambda batch, vitals: None
        try:
            self.method: str = source.defaults.get("method", "robust") if method is None else method
            curve = source.defaults.get("curve", GENERIC) if curve is None else curve
            self.curve = as_curve(curve, self.method, 3)
            self._oximeter = Oximeter(source.fs, method=self.method, curve=self.curve)
            self._left = math.inf
            if duration is not None:
                self._left = within("duration", duration, 1 / source.fs, 1e9, "s") * source.fs
            if record is not None and not source.two_channels:
                raise ValueError(f"only red and IR can be recorded, and {source.name} is a pleth")
        except BaseException:
            source.close()
            raise
        self._events: queue.Queue[Any] = queue.Queue(_BACKLOG)
        self._stopping = threading.Event()
        self._failure: Exception | None = None

    def __enter__(self) -> Acquisition:
        with contextlib.ExitStack() as stack:
            stack.callback(self.source.close)
            recorder = None
            if self.record is not None:
                recorder = Recorder(self.record, self.source.fs, self.method, self.curve)
                stack.callback(recorder.close)
            self._thread = threading.Thread(
                target=self._run,
                args=(recorder, stack.pop_all()),
                name="pulseox-acquisition",
                daemon=True,
            )
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        self._raise_failure()

    def events(self) -> Iterator[Reading | str | None]:
        """Readings and warnings in order, and None for each tenth of a second without either."""
        while True:
            try:
                event = self._events.get(timeout=_IDLE_SECONDS)
            except queue.Empty:
                event = None
            if event is Link.ENDED:
                return self._raise_failure()
            yield event

    def _raise_failure(self) -> None:
        failure, self._failure = self._failure, None
        if failure is not None:
            raise failure

    def _run(self, recorder: Recorder | None, resources: contextlib.ExitStack) -> None:
        try:
            with resources:
                while not self._stopping.is_set() and self._step(recorder):
                    pass
        except Exception as error:
            self._failure = error
        self._tell(Link.ENDED)

    def _step(self, recorder: Recorder | None) -> bool:
        batch = self.source.read()
        if batch.ir.size + 0.5 > self._left:
            end = round(self._left)
            red = None if batch.red is None else batch.red[:end]
            batch = Batch(red, batch.ir[:end], Link.ENDED, batch.warnings)
        self._left -= batch.ir.size
        with collect_warnings() as doubts:
            if batch.red is None:
                vitals = self._oximeter.push_pleth(batch.ir)
            else:
                vitals = self._oximeter.push(batch.red, batch.ir)
        if recorder is not None and batch.red is not None and batch.ir.size:
            recorder.write(batch.red, batch.ir, vitals)
        self.watch(batch, vitals)
        for event in (*batch.warnings, *vitals, *doubts):
            self._tell(event)
        return batch.link is not Link.ENDED

    def _tell(self, event: object) -> None:
        while not self._stopping.is_set():
            with contextlib.suppress(queue.Full):
                return self._events.put(event, timeout=_IDLE_SECONDS)
