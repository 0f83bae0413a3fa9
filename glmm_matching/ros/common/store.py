"""A node's store on disk, and what the log says of it."""

from glmm_matching.consensus.sqlite_store import SqliteStore
from glmm_matching.ros.common.member_settings import MemberSettings
from glmm_matching.ros.common.node import FleetNode


class NodeStore:
    """Opens and closes the store of a robot or a station, if it has the parameter `storage`."""

    def __init__(self, node: FleetNode, settings: MemberSettings, owner: str) -> None:
        """`owner` is a robot's name, or empty for a station."""
        self._logger, self._settings, self._owner = node.get_logger(), settings, owner
        self._store: SqliteStore | None = None
        self._logged = ""

    def open(self) -> SqliteStore | None:
        """Return the store for a new start. The last one is closed first, for its lock."""
        self.close()
        if self._settings.storage:
            self._store = SqliteStore(self._settings.storage, self._owner, self._settings.fleet)
        return self._store

    def close(self) -> None:
        if self._store:
            self._store.close()
        self._store = None

    def say_if_none(self, is_warning: bool) -> None:
        if self._settings.storage:
            return
        line = (
            f"{self._owner or 'the station'} keeps nothing on disk, so a fleet that is switched "
            "off forgets its targets; set `storage` to a folder to keep them"
        )
        if is_warning:
            self._logger.warning(line)
        else:
            self._logger.info(line)

    def log(self, error: str) -> None:
        """Log why the store is no longer used, once."""
        if error and error != self._logged:
            self._logged = error
            self._logger.error(
                f"{error}. {self._owner or 'The station'} goes on without it, and keeps nothing on "
                "disk until it is restarted with a store that works. The file is left as it is"
            )
