"""`python -m sem_ui` is the `sem-lab` command."""

import sys

from sem_ui.cli import main

sys.exit(main())
