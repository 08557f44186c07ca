"""Place, search, refine. One checkpoint plans each stage for the whole campaign.

A job's results go to the store, which Snakemake does not know of: it deletes a failed job's outputs.
Each job makes its own marker, since Snakemake's `touch()` would also mark a job that never ran.
"""


localrules:
    plan_search,
    plan_refine,


rule compile:
    output:
        f"{WORK}/compiled",
    log:
        "logs/compile.log",
    priority: 1
    resources:
        **requests(lambda wildcards: costs.Need()),
    message:
        "Compiling the search, unless it is cached (up to a minute)"
    shell:
        "{CAGECORE} job compile {WORK} > {log} 2>&1 && touch {output}"


checkpoint plan_place:
    output:
        f"{WORK}/place.json",
    log:
        "logs/plan_place.log",
    resources:
        **requests(lambda wildcards: costs.scan_need(RUN.input_bytes)),
    message:
        "Reading the substrates"
    shell:
        "{CAGECORE} job plan {WORK} place > {log} 2>&1"


rule place:
    input:
        plan=f"{WORK}/place.json",
    output:
        f"{WORK}/place/{{job}}.done",
    log:
        "logs/place/{job}.log",
    resources:
        **job_requests("place"),
    message:
        "Placing patterns: {wildcards.job}"
    shell:
        "{CAGECORE} job launch {WORK} place {wildcards.job} --attempt {resources.attempt}"
        " > {log} 2>&1 && touch {output}"


checkpoint plan_search:
    input:
        placed=jobs_of("place"),
        compiled=rules.compile.output,
    output:
        f"{WORK}/search.json",
    log:
        "logs/plan_search.log",
    message:
        "Planning the searches"
    shell:
        "{CAGECORE} job plan {WORK} search > {log} 2>&1"


rule search:
    input:
        plan=f"{WORK}/search.json",
    output:
        f"{WORK}/search/{{job}}.done",
    log:
        "logs/search/{job}.log",
    threads: RUN.ranks
    resources:
        **job_requests("search"),
    message:
        "Searching: {wildcards.job}"
    shell:
        "{CAGECORE} job launch {WORK} search {wildcards.job} --attempt {resources.attempt}"
        " > {log} 2>&1 && touch {output}"


checkpoint plan_refine:
    input:
        searched=jobs_of("search"),
    output:
        f"{WORK}/refine.json",
    log:
        "logs/plan_refine.log",
    message:
        "Planning the refinement"
    shell:
        "{CAGECORE} job plan {WORK} refine > {log} 2>&1"


rule refine:
    input:
        plan=f"{WORK}/refine.json",
    output:
        f"{WORK}/refine/{{job}}.done",
    log:
        "logs/refine/{job}.log",
    threads: RUN.ranks
    resources:
        **job_requests("refine"),
    message:
        "Refining: {wildcards.job}"
    shell:
        "{CAGECORE} job launch {WORK} refine {wildcards.job} --attempt {resources.attempt}"
        " > {log} 2>&1 && touch {output}"
