"""A stand-in for a cluster, whose jobs get no environment. It notes what it does in the file that BARE_LOG names."""

import os
import signal
import subprocess
import threading

from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.executors.remote import RemoteExecutor
from snakemake_interface_executor_plugins.settings import CommonSettings

common_settings = CommonSettings(
    non_local_exec=True,
    implies_no_shared_fs=False,
    job_deploy_sources=False,
    pass_envvar_declarations_to_cmd=False,
    auto_deploy_default_storage_provider=False,
)


def note(event):
    with open(os.environ["BARE_LOG"], "a") as log:  # noqa: PTH123
        print(event, file=log)


class Executor(RemoteExecutor):
    def run_job(self, job):
        note("submitted")
        if name := os.environ.get("BARE_SIGNAL"):
            signal.raise_signal(signal.Signals[name])
        done = subprocess.run(self.format_job_exec(job), shell=True, env={})
        report = self.report_job_error if done.returncode else self.report_job_success
        report(SubmittedJobInfo(job))

    async def check_active_jobs(self, active_jobs):
        for job in active_jobs:
            yield job

    def cancel_jobs(self, active_jobs):
        note("cancelled")
        if os.environ.get("BARE_HANGS"):
            threading.Event().wait()
