"""The loop: source, engine, recording. It has its own thread, so that no display can hold it up."""

from __future__ import annotations

import contextlib
import math
import queue
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from pulseox._engine.alerts import Alert, Alerts
from pulseox._engine.options import as_curve, resolved
from pulseox._engine.oximeter import Oximeter
from pulseox._model.vitals import Reading, Vitals
from pulseox._util.arguments import within
from pulseox._util.files import StrPath
from pulseox._util.messages import collect_warnings
from pulseox.curves import GENERIC, Curve
from pulseox.live import _spot_checks
from pulseox.live._measuring import Measurer
from pulseox.live._recorder import Recorder
from pulseox.live._sources.source import Batch, Link, Source

_BACKLOG = 4096  # readings that a caller may fall behind by, before acquisition waits for it
_IDLE_SECONDS = 0.1
_DRAFT_SECONDS = 0.25
_USUAL_FS = 100.0

Event: TypeAlias = Reading | Alert | str | None


class Acquisition:
    """Owns a source, and runs it inside a `with` block.

    Attributes:
        watch: Called in the loop with each batch and its results. It must not wait.
        alerts: If given, they take each reading before `watch` is called.
    """

    def __init__(
        self,
        source: Source,
        *,
        method: str | None = None,
        averaging: float | None = None,
        curve: Curve | StrPath | None = None,
        record: StrPath | None = None,
        duration: float | None = None,
        alerts: Alerts | None = None,
    ) -> None:
        self.source, self.record, self.alerts = source, record, alerts
        self.watch: Callable[[Batch, Vitals], None] = lambda batch, vitals: None
        self._measurer: Measurer | None = None
        self._samples = 0
        self._drafted = -math.inf
        try:
            given = {"method": method, "averaging": averaging, "curve": curve}
            options = resolved(given, source.defaults)
            self.method: str = options.get("method", "robust")
            self.averaging: float | None = options.get("averaging")
            self.curve = as_curve(options.get("curve", GENERIC), self.method, 3)
            # Wrong options are refused now, though the source may take its time to settle.
            fs = source.fs if source.layout.channels and source.fs > 0 else _USUAL_FS
            Oximeter(fs, method=self.method, averaging=self.averaging, curve=self.curve)
            self._duration = math.inf
            if duration is not None:
                self._duration = within("duration", duration, 1 / fs, 1e9, "s")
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
                recorder = Recorder(self.record, self.method, self.curve, self.averaging)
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

    def events(self) -> Iterator[Event]:
        """Readings, alerts and warnings in order, and None for each tenth of a second without."""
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
        source = self.source
        batch = source.read()
        vitals = Vitals()
        doubts: list[str] = []
        if source.settled:
            left = self._duration * source.fs - self._samples
            if batch.ir.size + 0.5 > left:
                batch = batch.ending_at(round(left))
            with collect_warnings() as doubts:
                vitals = self._measure(batch, recorder)
        elif recorder is not None:
            self._draft(recorder)
        events: list[Event] = [*batch.warnings]
        events += [_spot_checks.keep(check, self.record) for check in batch.stored]
        for reading in vitals:
            events += [*(self.alerts.push(reading) if self.alerts else ()), reading]
        self.watch(batch, vitals)
        for event in (*events, *doubts):
            self._tell(event)
        return batch.link is not Link.ENDED

    def _measure(self, batch: Batch, recorder: Recorder | None) -> Vitals:
        if self._measurer is None:
            self._measurer = Measurer(self.source, self.method, self.curve, self.averaging)
            if recorder is not None:
                recorder.start(self.source.fs, self.source.layout)
        vitals = self._measurer.push(batch)
        self._samples += batch.ir.size
        if recorder is not None and batch.ir.size:
            recorder.write(batch, vitals)
        return vitals

    def _draft(self, recorder: Recorder) -> None:
        """Samples must be on the disk while their rate is still being measured."""
        if time.monotonic() - self._drafted >= _DRAFT_SECONDS and (held := self.source.held()):
            self._drafted = time.monotonic()
            recorder.start(held[0], self.source.layout)
            recorder.write(held[1], Vitals())

    def _tell(self, event: object) -> None:
        while not self._stopping.is_set():
            with contextlib.suppress(queue.Full):
                return self._events.put(event, timeout=_IDLE_SECONDS)
