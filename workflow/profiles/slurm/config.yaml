# Sends the sample-size and power jobs to Slurm. It needs the extra: pip install ".[slurm]"
executor: slurm
jobs: 100
latency-wait: 60
retries: 1
# To name an account or a partition, copy this folder and add:
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
