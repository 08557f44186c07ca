include: "workflow/rules/common.smk"
include: "workflow/rules/design.smk"
include: "workflow/rules/results.smk"


rule all:
    default_target: True
    input:
        rules.merge.output,
        rules.report.output,
        rules.check.output,
