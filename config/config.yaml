# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# docs/configuration.md lists every key. Paths are relative to where you run snakemake.

substrates: config/example.smi
outdir: results

model: paper # or physical
effort: standard # or quick, thorough
sets: 3
keep: # from each set: 10, or 5 in the physical model

# For `snakemake --profile slurm`. Left empty, they take the cluster's defaults and `srun --mpi=pmi2`.
slurm_account:
slurm_partition:
launcher:
ranks: 2
