from powertables._pipeline.gathering import gather
from powertables._pipeline.job import run

run(gather)
