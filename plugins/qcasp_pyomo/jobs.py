"""Build and solve models in the background, so that the run can end at any moment."""

import contextlib
import queue
import threading
from collections.abc import Callable, Hashable, Iterator

from qcasp_platform import Run
from qcasp_pyomo.engine import Engine, Finding, Request
from qcasp_pyomo.model import BuildStopped, Model


class Jobs:
    def __init__(self, engine: Engine, run: Run) -> None:
        self.running: set[Hashable] = set()
        self.capacity = run.threads if engine.concurrent else 1
        self._engine, self._run = engine, run
        self._events: queue.Queue[tuple[Hashable, Finding | BaseException | None]] = queue.Queue()

    def start(self, key: Hashable, build: Callable[[Model], None], request: Request) -> None:
        """The request's seconds are the solver's; building comes on top, within the run's limit."""
        self.running.add(key)
        if self._engine.concurrent:
            threading.Thread(target=self._work, args=(key, build, request), daemon=True).start()
        else:
            self._work(key, build, request)

    def findings(self) -> Iterator[tuple[Hashable, Finding]]:
        """What the jobs find, until one of them or the run ends."""
        while self.running and not (self._run.should_stop and self._events.empty()):
            self._run.report_progress()
            with contextlib.suppress(queue.Empty):
                key, event = self._events.get(timeout=0.05)
                if isinstance(event, BaseException):
                    raise event
                if event is None:
                    self.running.remove(key)
                    return
                yield key, event

    def _work(self, key: Hashable, build: Callable[[Model], None], request: Request) -> None:
        stop = self._run.stop_flag
        try:
            model = Model(lambda: bool(stop[0]))
            build(model)
            model.finish()
            request = request._replace(seconds=min(request.seconds, 0.98 * self._run.seconds_left))
            self._engine.solve(model, request, lambda found: self._events.put((key, found)))
        except BuildStopped:
            pass
        except BaseException as error:
            self._events.put((key, error))
        self._events.put((key, None))
