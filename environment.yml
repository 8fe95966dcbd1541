# conda env create -f environment.yml, from this folder. pyproject.toml lists the dependencies.
name: ledht
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - .
