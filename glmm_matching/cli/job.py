"""The former name of `Reporter`."""

from glmm_matching.cli.reporter import Reporter

Job = Reporter
