# The same packages as pyproject.toml. A test keeps the two in step.
name: crisiskit
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - arviz-stats>=0.7
  - ipywidgets>=8.1
  - jupyterlab>=4.4
  - lazy-loader>=0.4
  - matplotlib>=3.10
  - nbformat>=5.10
  - numba>=0.61,<0.69
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - pillow>=10
  - platformdirs>=4
  - psutil>=6
  - scipy>=1.14
  - statsmodels>=0.14.4
  - sympy>=1.13,<1.15
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - voila>=0.5.8,<0.6
  - pip
  - pip:
      - --editable .[test]
