"""Build and solve models in the background, so that the run can end at any moment."""

import contextlib
import math
import queue
import threading
from collections.abc import Callable, Hashable, Iterator

from qcasp_platform import Problem, Run
from qcasp_pyomo.engine import Engine, Finding, Request, report_bound
from qcasp_pyomo.model import BuildStopped, Model

Build = Callable[[Model], None]


class Jobs:
    def __init__(self, engine: Engine, problem: Problem, run: Run, warm_start: bool) -> None:
        self.running: set[Hashable] = set()
        self.capacity = run.threads if engine.concurrent else 1
        self.warm_start = warm_start
        self._engine, self._problem, self._run = engine, problem, run
        self._events: queue.Queue[tuple[Hashable, Finding | BaseException | None]] = queue.Queue()

    def start(self, key: Hashable, build: Build, request: Request) -> None:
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

    def solve_whole(
        self, build: Build, ceiling: float = math.inf, seconds: float = math.inf
    ) -> None:
        """Hand the run what comes of a model with every plan that costs at most `ceiling`."""
        run = self._run
        start = run.best_plan if self.warm_start and run.best_objective <= ceiling else None
        self.start("whole", build, Request(start, seconds))
        for _, finding in self.findings():
            if finding.plan:
                run.offer(finding.plan)
            report_bound(self._problem, run, min(ceiling, finding.true_bound(run.best_objective)))

    def _work(self, key: Hashable, build: Build, request: Request) -> None:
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
