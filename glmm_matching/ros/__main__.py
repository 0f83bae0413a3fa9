"""`python -m glmm_matching.ros PROGRAM --ros-args ...`, for where there is no `ros2 run`."""

import sys

from glmm_matching.ros.executables import PROGRAMS, main

if len(sys.argv) < 2 or sys.argv[1] not in PROGRAMS:
    sys.exit(f"usage: python -m glmm_matching.ros {{{','.join(PROGRAMS)}}} [--ros-args ...]")
sys.exit(main(sys.argv.pop(1)))
