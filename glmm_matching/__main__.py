import sys

from glmm_matching.cli.main import main

sys.exit(main())
