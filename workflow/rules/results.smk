"""The result file and its report."""


# cages.h5 is not declared: Snakemake would delete the previous one before the new one is whole.
rule merge:
    input:
        plan=f"{WORK}/{STAGES[-1]}.json",
        built=jobs_of(STAGES[-1]),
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
        "{CAGECORE} job report {WORK} > {log} 2>&1"


# After the report, which shows the reasons.
rule check:
    input:
        rules.merge.output,
        rules.report.output,
    output:
        f"{WORK}/checked",
    log:
        "logs/check.log",
    localrule: True
    retries: 0
    message:
        "Checking that not every substrate failed"
    shell:
        "{CAGECORE} job check {WORK} > {log} 2>&1 && touch {output}"
