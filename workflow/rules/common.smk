import os
import sys
from pathlib import Path

ROOT = Path(str(workflow.current_basedir)).absolute().parents[1]
ENVIRONMENT = str(ROOT / "environment.yml")

# In a checkout, the workflow and its jobs run the checkout's library, whatever else is installed.
if (ROOT / "src").is_dir():
    sys.path.insert(0, str(ROOT / "src"))
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [str(ROOT / "src"), os.getenv("PYTHONPATH")])))

from powertables._pipeline.snakefile import begin, make_plan, script

plan = make_plan(workflow.overwrite_configfiles, workflow.config_settings.config)

# Jobs run in a work folder inside the output folder, and publishing moves finished files out.
# Snakemake ignores workdir under --directory, so that option is set aside for the moment.
directory_option, workflow.overwrite_workdir = workflow.overwrite_workdir, None


workdir: plan.work


workflow.overwrite_workdir = directory_option


# A key is a digest of all that a file depends on: its cells, the code, and the libraries' versions.
wildcard_constraints:
    key="[0-9a-f]+",
    name="[A-Za-z0-9_-]+",
    table="[A-Za-z0-9_-]+",
    start="[0-9]+",
    stop="[0-9]+",
    run="[0-9a-f]+",
