"""The public topics on which neighbours exchange waves."""

from array import array
from collections.abc import Callable, Mapping

from std_msgs.msg import Float64MultiArray

from glmm_matching.errors import BadMessageError
from glmm_matching.network.wave import Wave
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.link_topics import LinkTopics
from glmm_matching.ros.common.node import FleetNode


class WaveTopics(LinkTopics):
    """Sends and receives an agent's waves, on one topic for each direction of each edge."""

    def __init__(
        self,
        node: FleetNode,
        namespace: str,
        on_wave: Callable[[str, Wave, float], None],
        on_bad_wave: Callable[[str], None],
    ) -> None:
        topic = node.topics.waves
        super().__init__(node, Float64MultiArray, qos.NEWEST, topic, namespace, self._receive)
        self._on_wave, self._on_bad_wave = on_wave, on_bad_wave
        self._envelope = Float64MultiArray()  # reused, since making one is dear

    def send(self, waves: Mapping[str, Wave]) -> None:
        for neighbour, wave in waves.items():
            # rclpy would check a list item by item.
            self._envelope.data = array("d", wave.encode().tobytes())
            self.publish(neighbour, self._envelope)

    def _receive(self, neighbour: str, message: Float64MultiArray) -> None:
        try:
            self._on_wave(neighbour, Wave.decode(message.data), self._node.now())
        except BadMessageError as error:
            self._on_bad_wave(str(error))
