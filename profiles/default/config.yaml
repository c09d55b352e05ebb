# Snakemake looks for this beside the Snakefile, so workflow/profiles/default and profiles/default are the same.
# Most jobs take less time than a new process does. The long ones go to workers of our own.
force-use-threads: true
# The default scheduler starts an external solver.
scheduler: greedy
# The workflow holds a lock of its own, which a killed run cannot leave behind.
nolock: true
# Jobs write their files atomically and record what they were made from, so a file that exists is whole.
ignore-incomplete: true
rerun-triggers: [mtime]
