"""Which robots can take a target, as far as the matcher knows."""

from collections.abc import Iterable, Mapping

from glmm_matching.matcher.certifier import Certifier
from glmm_matching.protocol.offer import Profile
from glmm_matching.targets.conditions import may_take
from glmm_matching.targets.table import TargetRecord


class Abilities:
    """Remembers which pairs were closed, so that the next problem mostly needs no second try."""

    def __init__(self) -> None:
        self.profiles: Mapping[str, Profile] = {}
        self._closed: dict[str, tuple[int, set[str]]] = {}
        """For a target, its serial and the robots that said that it is closed to them."""

    @property
    def restricted(self) -> list[str]:
        """Return the targets that some robot has called closed."""
        return list(self._closed)

    def able(self, record: TargetRecord, robots: Iterable[str]) -> list[str]:
        """Return those of the robots to which the target is not known to be closed."""
        target = record.target
        serial, closed = self._closed.get(target.name, (0, ()))
        able = [robot for robot in robots if serial != record.serial or robot not in closed]
        if target.robots or target.requires:
            unknown = Profile(target.requires)
            profiles = ((robot, self.profiles.get(robot, unknown)) for robot in able)
            return [robot for robot, own in profiles if may_take(robot, own.capabilities, target)]
        return able

    def learn(self, certifier: Certifier, records: Mapping[str, TargetRecord]) -> bool:
        """Take what the offers say is closed, and say whether any of that is a surprise."""
        problem, is_news = certifier.problem, False
        self._closed = {name: known for name, known in self._closed.items() if name in records}
        for record, column in zip(problem.records, certifier.is_closed.T.tolist(), strict=True):
            name = record.target.name
            closed = {robot for robot, is_so in zip(problem.bidders, column, strict=True) if is_so}
            is_news |= {*self.able(record, problem.bidders)} != {*problem.bidders} - closed
            serial, before = self._closed.pop(name, (0, set()))
            if serial == record.serial:
                closed |= before.difference(problem.bidders)
            if closed:
                self._closed[name] = record.serial, closed
        return is_news
