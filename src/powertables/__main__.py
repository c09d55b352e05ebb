import sys

from powertables._cli.main import program

sys.exit(program())
