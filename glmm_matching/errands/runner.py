"""A robot's part in a target's life: it follows the book, times the dwell, and makes claims."""

from itertools import count

from glmm_matching.errands.book import Book, Duty, Job
from glmm_matching.errands.messages import Claim, Errand, Progress, Stage


class Runner:
    def __init__(self, robot: str, boot: int) -> None:
        self.errand: Errand | None = None
        """None until the robot knows what the fleet wants of it."""
        self._robot = robot
        self._numbers = count(boot << 21)
        self._duty: Duty | None = None
        self._first_number = 0
        """Of this duty's errands: a target that walks makes several."""
        self._stage, self._reason = Stage.DRIVING, ""
        self._arrived_at = 0.0
        self._served: dict[str, Job] = {}

    @property
    def claim(self) -> Claim:
        served = {name: job.serial for name, job in self._served.items()}
        return Claim(self._duty.number if self._duty else 0, self._stage, self._reason, served)

    def follow(self, book: Book, may_drive: bool, now: float) -> None:
        duty = book.duties.get(self._robot) if may_drive else None
        job = book.jobs.get(duty.target) if duty else None
        if duty is None or job is None:
            self._stop()
        elif job.serial == duty.serial:
            self._go(duty, job, now)
        elif self._duty is None or self._duty.target != duty.target:
            self._stop()  # else it keeps its goal until the fleet has decided on the changed target
        # A team must stand there together. One robot's work counts even if it is called away.
        self._served = {
            name: served
            for name, served in self._served.items()
            if served.target.demand == 1
            or (self._duty and self._duty.target == name and self._stage is Stage.ARRIVED)
        }

    def on_progress(self, progress: Progress, now: float) -> None:
        if self.errand is None or self._duty is None or self._stage is Stage.FAILED:
            return
        is_own = self._first_number <= progress.number <= self.errand.number
        if progress.number == self.errand.number or (is_own and progress.stage is Stage.FAILED):
            if self._stage is not Stage.ARRIVED:
                self._arrived_at = now
            self._stage, self._reason = progress.stage, progress.reason

    def forget_settled(self, agreed: Book, newest: Book) -> None:
        """Stop claiming what most of the fleet knows to be over."""
        for name, served in list(self._served.items()):
            jobs = agreed.jobs.get(name), newest.jobs.get(name)
            if not any(job and job.serial == served.serial for job in jobs):
                del self._served[name]

    def _go(self, duty: Duty, job: Job, now: float) -> None:
        is_new = self._duty is None or self._duty.number != duty.number
        has_moved = self.errand is None or self.errand.target != job.target
        self._duty = duty
        if is_new or (has_moved and self._stage is not Stage.FAILED):
            self.errand = Errand(next(self._numbers), job.target, duty.place)
            self._stage, self._reason = Stage.DRIVING, ""
            if is_new:
                self._first_number = self.errand.number
        dwell = job.target.dwell
        if self._stage is Stage.ARRIVED and dwell is not None and now - self._arrived_at >= dwell:
            self._served[duty.target] = job

    def _stop(self) -> None:
        if self.errand is None or self.errand.target is not None:
            self.errand = Errand(next(self._numbers), None)
        self._duty, self._stage, self._reason = None, Stage.DRIVING, ""
