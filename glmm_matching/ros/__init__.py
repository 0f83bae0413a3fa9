"""The ROS 2 nodes, and what a launch needs to start them.

Imports point one way, from later to earlier in: `dds` and `common`, the nodes' folders, `gazebo`,
`bringup`, `executables`.
"""

from importlib import import_module

from glmm_matching.errors import InputError


def require_ros() -> None:
    try:
        import_module("rclpy")
    except ImportError as error:
        raise InputError(
            f"this needs ROS 2 ({error}): source its setup file, or install the extra 'ros'"
        ) from error
