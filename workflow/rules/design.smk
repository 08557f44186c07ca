"""For each stage of the run, a checkpoint `plan_STAGE` that packs its tasks into jobs, and a rule `STAGE`.

A job's results go to the store, which Snakemake does not know of: it deletes a failed job's outputs.
Each job makes its own marker, since Snakemake's `touch()` would also mark a job that never ran.
"""


rule compile:
    output:
        f"{WORK}/compiled",
    log:
        "logs/compile.log",
    priority: 1
    resources:
        **requests(lambda wildcards: costs.Need()),
    message:
        "Compiling the kernels, unless they are cached (up to a minute)"
    shell:
        "{CAGECORE} job compile {WORK} > {log} 2>&1 && touch {output}"


for stage, previous in zip(RUN.stages, [None, *STAGES]):

    # The first plan reads all the input, on a node. The others read only the store's indexes.
    checkpoint:
        name:
            f"plan_{stage.name}"
        input:
            [jobs_of(previous), rules.compile.output[0]] if previous else [],
        output:
            f"{WORK}/{stage.name}.json",
        log:
            f"logs/plan_{stage.name}.log",
        params:
            stage=stage.name,
        localrule: bool(previous)
        resources:
            **requests(lambda wildcards: costs.scan_need(RUN.input_bytes)),
        message:
            "Planning: {params.stage}"
        shell:
            "{CAGECORE} job plan {WORK} {params.stage} > {log} 2>&1"

    rule:
        name:
            stage.name
        input:
            plan=f"{WORK}/{stage.name}.json",
        output:
            f"{WORK}/{stage.name}/{{job}}.done",
        log:
            f"logs/{stage.name}/{{job}}.log",
        params:
            title=stage.title,
        threads: RUN.ranks_of(stage.name)
        resources:
            **job_requests(stage.name),
        message:
            "{params.title}: {wildcards.job}"
        shell:
            "{CAGECORE} job launch {WORK} {rule} {wildcards.job} --attempt {resources.attempt}"
            " > {log} 2>&1 && touch {output}"
