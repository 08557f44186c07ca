# snakemake --profile slurm
#
# Set the account, the partition, the ranks per job and the launcher in config/config.yaml.
# The rules work out each job's time and memory. See docs/cluster.md.
executor: slurm
jobs: 200
local-cores: 1
latency-wait: 60

# Either command would do: cagecore answers the plugin from both. See cagecore/_campaign/slurm/.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 10
# Otherwise a job's command passes through one more shell.
slurm-pass-command-as-script: true
