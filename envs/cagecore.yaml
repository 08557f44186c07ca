# conda env create -f envs/cagecore.yaml && conda activate cagecore
# A test holds this file to pyproject.toml. It has not been run through conda.
name: cagecore
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - click>=8.2
  - gemmi>=0.7
  - h5py>=3.12
  - jinja2>=3.1
  - jsonschema>=4.18
  - loky>=3.4
  - mpi4py>=4.1
  - mpich>=5.0
  - numba>=0.61,<0.69
  - numpy>=2.0
  - pandas>=2.2
  - psutil>=5.9
  - pyyaml>=6.0
  - rdkit>=2025.3
  - scipy>=1.13
  - snakemake-executor-plugin-slurm>=2.8,<3
  - snakemake-minimal>=9.27,<10
  - tqdm>=4.66
  - pip
  - pip:
      - chemiscope>=1.1,<2
      - gfnff>=0.3.1,<0.4
      - ..
