"""Reading a file in the background, while a command is still importing its modules."""

from concurrent.futures import Future, ThreadPoolExecutor
from weakref import WeakKeyDictionary

from scorecard_core.io.formats import Reading
from scorecard_core.io.reading import Table, read_table
from scorecard_core.io.source import Source

_STARTED: WeakKeyDictionary[Source, tuple[Reading, Future[Table]]] = WeakKeyDictionary()


def start_reading(source: Source, reading: Reading, digest: bool = False) -> None:
    """With `digest`, the thread goes on to work that out."""
    pool = ThreadPoolExecutor(1)
    _STARTED[source] = reading, pool.submit(read_table, source, reading)
    if digest:
        pool.submit(lambda: source.digest)
    pool.shutdown(wait=False)


def table_of(source: Source, reading: Reading) -> Table:
    """As `read_table`, which may have been started."""
    started = _STARTED.pop(source, None)
    return started[1].result() if started and started[0] == reading else read_table(source, reading)
