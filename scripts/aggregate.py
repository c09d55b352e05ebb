from powertables._pipeline.aggregating import aggregate
from powertables._pipeline.job import run

run(aggregate)
