import sys
from pathlib import Path

# In a checkout, the workflow runs the checkout's library, whatever else is installed.
SOURCE = Path(str(workflow.current_basedir)).absolute().parents[1] / "src"
if (SOURCE / "powertables").is_dir():
    sys.path.insert(0, str(SOURCE))

from powertables._pipeline.plan import SHARED_FILES
from powertables._pipeline.snakefile import Steps

steps = Steps(workflow, config, WorkflowError)


# Jobs write under <work>, such as outputs/.powertables, and publishing moves their files one folder up.
# A recipe there stands for the part of the config and of the library that a job depends on.
pathvars:
    work=steps.work,


def finished_table(wildcards):
    return steps.finished(wildcards.table)


def finished_picture(wildcards):
    return steps.finished(wildcards.picture)


wildcard_constraints:
    table=steps.one_of(steps.plan.tables),
    picture=steps.one_of(steps.plan.pictures),
    start="[0-9]+",
    stop="[0-9]+",
