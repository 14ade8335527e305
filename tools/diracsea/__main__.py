"""``python3 -m diracsea`` is ``diracsea-plot``."""

import sys

from .cli import main

sys.exit(main())
