"""A robot's battery, as far as dispatching cares."""

import math

from glmm_matching.model.scenario import Battery

_SILENCE = 30.0
"""Seconds after which a reading no longer counts."""
_STEP = 0.05


class BatteryGauge:
    """Says when a robot must charge. Without a reading it need not, so that none is stranded."""

    def __init__(self, robot: str, topic: str) -> None:
        """`topic` is where readings are to come from, if any are."""
        self.limits = Battery()
        self.must_charge = False
        self.level: float | None = None
        """The charge in coarse steps, so that it is seldom news."""
        self.warning = ""
        self._robot, self._topic = robot, topic
        self._charge = 0.0
        self._read_at: float | None = None
        self._trouble = "has sent no battery reading" if topic else ""

    def read(self, charge: float, now: float) -> None:
        """Take the share of a full charge that is left."""
        if not 0 <= charge <= 1 + _STEP:
            hint = "" if math.isnan(charge) else ", which is not from 0 to 1"
            self._trouble = f"gives its battery's charge as {charge:g}{hint}"
            return
        self._charge = charge
        self._read_at, self._trouble = now, "has stopped sending battery readings"
        if self.level is None or abs(charge - self.level) > 0.7 * _STEP:
            self.level = round(min(round(charge / _STEP) * _STEP, 1.0), 2)
        if charge < self.limits.low or charge >= self.limits.charged:
            self.must_charge = charge < self.limits.low

    def resume_charging(self) -> None:
        """Go on with a charge that a restart has cut short."""
        self.must_charge = self._charge < self.limits.charged

    def tick(self, now: float) -> None:
        if self._read_at is None:
            self._read_at = now
        self.warning = ""
        if now - self._read_at > _SILENCE:
            self.level, self.must_charge = None, False
            if self._trouble:
                source = f" on {self._topic}" if self._topic else ""
                self.warning = (
                    f"{self._robot} {self._trouble}{source}, so it works without charging"
                )
