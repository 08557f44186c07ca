PYTHON ?= python3
CORES ?= all
# To use a site's own MPI, leave out the mpich wheel: make install MPI=
MPI ?= mpich

BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable
# pip makes no bytecode for an editable install, and jobs may not be allowed to write it.
BYTECODE := $(BIN)/python -m compileall -q cagecore

.PHONY: run test test-slurm test-install lint install schema
.DELETE_ON_ERROR:

# The example campaign, then its best cages.
run: install
	$(BIN)/snakemake --cores $(CORES) --config substrates=config/example.smi outdir=results
	$(BIN)/cagecore best results/cages.h5

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadscope --ignore tests/slurm

# Needs root, to install Slurm and to give it a network namespace.
test-slurm: .venv/installed-dev
	.ci/apt-install slurmctld:slurmctld slurmd:slurmd sbatch:slurm-client munged:munge ip:iproute2
	tests/slurm/with-cluster $(BIN)/pytest tests/slurm

test-install: .venv/installed-dev
	.ci/check-install

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

install: .venv/installed

schema: install
	$(BIN)/cagecore job schema > workflow/schemas/config.schema.json

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "cagecore needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(INSTALL) '.$(MPI:%=[%])'
	$(BYTECODE)
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(INSTALL) '.[$(MPI:%=%,)dev,xtb]'
	$(BYTECODE)
	touch .venv/installed $@
