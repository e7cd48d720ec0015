"""Write to the terminal. Users' text is never read as markup or as control codes."""

import contextlib
import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence

from rich import box
from rich.console import Console
from rich.live import Live
from rich.table import Table
from rich.text import Text

from qcasp_platform.formats.text.documents import json_text
from qcasp_platform.text import counted, printable

_BEYOND_ASCII = re.compile(r"[^\x00-\x7e]")


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


class Terminal:
    """Results go to standard output; progress, warnings and errors to standard error."""

    def __init__(self) -> None:
        self._out = Console(file=sys.stdout, highlight=False)
        self._err = Console(file=sys.stderr, highlight=False)
        self._warned: set[str] = set()

    @property
    def width(self) -> int:
        return self._out.width

    def line(self, text: str | Text = "", style: str = "") -> None:
        self._out.print(plain(text, style) if isinstance(text, str) else text, soft_wrap=True)

    def table(self, headers: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> None:
        """The first `left` columns hold words, and the others numbers."""
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        rows = list(rows)
        for index, header in enumerate(headers):
            table.add_column(
                plain(header),
                justify="left" if index < left else "right",
                overflow="fold",
                # Headings give way before a short name is broken.
                no_wrap=index == 0 and all(len(row[0]) <= 24 for row in rows),
            )
        for row in rows:
            table.add_row(*map(plain, row))
        unbounded = self._out.options.update_width(sys.maxsize)
        full_width = self._out.measure(table, options=unbounded).maximum
        if not self._out.is_terminal:  # a pipe has no edge, and grep needs each row on one line
            table.width = full_width
        elif full_width > self.width:
            table.padding = (0, 1, 0, 0)
        self._out.print(table, crop=False)

    def json(self, document: object) -> None:
        # Pure ASCII is the same JSON in whatever encoding the stream has.
        text = _BEYOND_ASCII.sub(lambda match: json.dumps(match[0])[1:-1], json_text(document))
        print(text, file=self._out.file, flush=True)

    def note(self, text: str, style: str = "") -> None:
        self._err.print(plain(text, style), soft_wrap=True)

    def warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            self.note(f"warning: {text}", style="yellow")

    @contextlib.contextmanager
    def status(self) -> Iterator[Callable[[str], None]]:
        """A line that is rewritten in place, and shown only on a terminal."""
        if not self._err.is_terminal:
            yield lambda _: None
            return
        with Live(Text(), console=self._err, transient=True, auto_refresh=False) as live:
            yield lambda text: live.update(plain(text), refresh=True)

    @contextlib.contextmanager
    def progress_bar(self, noun: str) -> Iterator[Callable[[int, int], None]]:
        """Takes how many are done, and of how many. Only a terminal shows the bar."""
        from rich import progress

        columns = (progress.BarColumn(), progress.MofNCompleteColumn(), f"{noun}s, time left")
        with progress.Progress(
            *columns,
            progress.TimeRemainingColumn(),
            console=self._err,
            transient=True,
            disable=not self._err.is_terminal,
            speed_estimate_period=3600,
        ) as bar:
            task = bar.add_task(noun, total=None)

            def advance(done: int, total: int) -> None:
                if not done:
                    self.note(f"{counted(total, noun)} to do.")
                bar.update(task, completed=done, total=total)

            yield advance
