from powertables._pipeline.drawing import draw_figure
from powertables._pipeline.job import run

run(draw_figure)
