# Snakemake applies this profile to every run of the workflow, local or not.

# A rerun after a kill needs no flags. Jobs write nothing by halves, and the workflow takes a lock of
# its own, which dies with the process that holds it.
rerun-incomplete: true
nolock: true

retries: 2
keep-going: true
show-failed-logs: true
scheduler: greedy
