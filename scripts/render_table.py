from powertables._pipeline.job import run
from powertables._pipeline.rendering import render_table

run(render_table)
