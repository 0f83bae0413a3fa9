"""Distributed matching of robots to targets over a slow, lossy radio.

The public Python interface is `glmm_matching.glmm` (the general method) and
`glmm_matching.api` (matching). Every other module is internal.
"""

__version__ = "0.1.0"
