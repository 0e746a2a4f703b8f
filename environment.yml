# The same packages as pyproject.toml. A test keeps the two in step.
name: crisiskit
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - ipywidgets>=8.1
  - jupyterlab>=4.4
  - matplotlib>=3.10
  - nbformat>=5.10
  - numpy>=2.0
  - pandas>=2.2
  - pillow>=10
  - scipy>=1.14
  - sympy>=1.13
  - pip
  - pip:
      - --editable .[test]
