# Binder builds this before it copies the repository, so postBuild installs the project.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
