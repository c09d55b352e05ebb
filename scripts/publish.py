from powertables._pipeline.job import run
from powertables._pipeline.publishing import publish

run(publish)
