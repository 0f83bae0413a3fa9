"""`python -m glmm_matching.ros EXECUTABLE --ros-args ...`, for where there is no `ros2 run`."""

import sys

from glmm_matching.ros.executables import NODE_CLASSES, main

if len(sys.argv) < 2 or sys.argv[1] not in NODE_CLASSES:
    sys.exit(f"usage: python -m glmm_matching.ros {{{','.join(NODE_CLASSES)}}} [--ros-args ...]")
sys.exit(main(sys.argv.pop(1)))
