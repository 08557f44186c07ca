# conda env create -f envs/cagecore.yaml && conda activate cagecore
# A test holds this file to pyproject.toml. pip brings what conda-forge lacks.
name: cagecore
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - click>=8.2
  - cloudpickle>=3.0
  - gemmi>=0.7.3
  - h5py>=3.12.1
  - jinja2>=3.1
  - jsonschema>=4.18
  - loky>=3.4
  - mpi4py>=4.1
  - mpich>=5.0
  - numba>=0.64,<0.69
  - numpy>=2.4.5
  - openpyxl>=3.1
  - pandas>=2.3.3
  - psutil>=5.9.4
  - pycifrw>=5.0
  - pyyaml>=6.0.3
  - rdkit>=2025.9.1
  - scipy>=1.15
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - pip
  - pip:
      - chemiscope>=1.1,<2
      - gfnff>=0.3.1,<0.4
      - shelxfile>=28
      - snakemake>=9.27,<10
      - snakemake-executor-plugin-slurm>=2.8,<2.9
      - ..
