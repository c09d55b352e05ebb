from powertables._pipeline.computing import compute_block
from powertables._pipeline.job import run

run(compute_block)
