"""The figures in docs/benchmarks.md. Run `python -m benchmarks --help` in a checkout."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
