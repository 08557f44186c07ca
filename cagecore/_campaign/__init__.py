"""Running many substrates: MPI ranks, jobs and the Snakemake workflow."""
