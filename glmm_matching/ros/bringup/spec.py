"""What it takes to start a node."""

from dataclasses import dataclass
from typing import Any

from glmm_matching.ros.common.parameters import changed
from glmm_matching.ros.common.settings import FleetSettings


@dataclass(frozen=True)
class NodeSpec:
    """The kind, the namespace and the settings of a node that is yet to be started."""

    executable: str
    namespace: str
    settings: FleetSettings

    @property
    def name(self) -> str:
        return f"/{self.namespace}/{self.executable}"

    @property
    def parameters(self) -> dict[str, Any]:
        # Every message is of a standard type, which nobody need ask a node to describe.
        return changed(self.settings) | {"start_type_description_service": False}
