"""Distributed matching of robots to targets over a slow, lossy radio.

The public Python interface is `glmm_matching.client` (a running fleet), `glmm_matching.api`
(matching and shifts in virtual time) and `glmm_matching.glmm` (the general method). Every other
module is internal.
"""

__version__ = "0.2.0"
