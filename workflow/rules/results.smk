"""The result file and its report."""


# cages.h5 is not declared: Snakemake would delete the previous one before the new one is whole.
rule merge:
    input:
        plan=f"{WORK}/{RUN.stages[-1]}.json",
        built=jobs_of(RUN.stages[-1]),
    output:
        f"{WORK}/{MERGED}",
    log:
        "logs/merge.log",
    resources:
        **campaign_requests(),
    message:
        "Writing {RESULTS}"
    shell:
        "{CAGECORE} job merge {WORK} > {log} 2>&1 && touch {output}"


rule report:
    input:
        merged=rules.merge.output,
    output:
        REPORT,
    log:
        "logs/report.log",
    resources:
        **campaign_requests(),
    message:
        "Writing {output}"
    shell:
        "{CAGECORE} report {RESULTS} -o {output} > {log} 2>&1"
