"""What stands between Snakemake's Slurm plugin and Slurm.

The plugin finds `sbatch`, `squeue`, `sacct` and `srun` on the PATH, and a campaign puts the wrappers in
`bin/` first there. So its options and users' own profiles work as ever, but it is spared four faults:

- It counts a refused `sbatch` as a failed job, and uses up the retries at once (`submit.py`).
- It waits for ever for a job that was preempted, or that Slurm has forgotten (`job_states.py`).
- It forgets all its jobs if a query of their states fails (`job_states.py`).
- It strips SLURM_CONF and the list of nodes from a job's environment (`environment.py`).
"""
