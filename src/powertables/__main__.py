import sys

from powertables._cli.main import main

sys.exit(main())
