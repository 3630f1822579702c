"""Results on their way to a store: a commit for each would be slow, and one at the end would risk them all."""

import threading

from tvsat.census.store import Record, Store
from tvsat.census.work import Done

_SAVE_SECONDS = 0.5


class Autosave:
    """Commits twice a second, from a thread, since the next result may be hours away. Leaving commits the rest."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._waiting: list[Done] = []
        self._error: Exception | None = None
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._keep_saving, daemon=True)

    def __enter__(self) -> "Autosave":
        self._thread.start()
        return self

    def __exit__(self, kind: type | None, *error: object) -> None:
        self._ended.set()
        self._thread.join()
        if kind is None:
            self._check()

    def add(self, done: Done) -> None:
        self._check()
        self._waiting.append(done)

    def _check(self) -> None:
        if self._error is not None:
            raise self._error

    def _keep_saving(self) -> None:
        try:
            while not self._ended.wait(_SAVE_SECONDS):
                self._save()
            self._save()
        except Exception as error:
            self._error = error

    def _save(self) -> None:
        if batch := self._waiting[:]:
            records: list[Record] = [record for done in batch for record in done.records]
            self._store.save(records, [pair for done in batch for pair in done.homologies])
            del self._waiting[: len(batch)]
