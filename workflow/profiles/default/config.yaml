# The default scheduler starts an external solver.
scheduler: greedy
# The workflow holds a lock of its own, which a killed run cannot leave behind.
nolock: true
# Jobs write their files atomically, under names that are digests of all that they depend on.
# So a file that exists is whole and current, and Snakemake's records add nothing.
ignore-incomplete: true
drop-metadata: true
rerun-triggers: [mtime]
