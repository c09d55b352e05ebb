"""The command describe."""

import json
import sys
from argparse import Namespace

from powertables._config.specs import TableSpec
from powertables._pilot.data import Description
from powertables._pilot.measures import flat_description, measures_of, probability
from powertables._pilot.options import OPTION_HELP, PilotOptions
from powertables._pilot.reading import read_pilot
from powertables._render.formats.text_formats import fill
from powertables._render.pilot_tables import description_document


def describe(arguments: Namespace) -> int:
    pilot = read_pilot(arguments.file, PilotOptions.of({name: getattr(arguments, name) for name in OPTION_HELP}))
    description = Description(pilot, probability(arguments.alpha, "alpha"), probability(arguments.power, "power"))
    for notice in pilot.notices:
        print(notice, file=sys.stderr)
    if arguments.json:
        print(json.dumps(flat_description(description), allow_nan=False))
    else:
        document = description_document(TableSpec("pilot", "Pilot data", description), measures_of(description), {})
        print(fill("table.txt", document=document), end="")
    return 0
