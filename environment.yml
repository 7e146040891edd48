name: nrcal
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - bokeh>=3.9,<3.11
  - h5py>=3.11
  - holoviews>=1.23
  - jinja2>=3.1
  - markdown-it-py>=3
  - matplotlib>=3.9
  - mdit-py-plugins>=0.4
  - numpy>=2
  - pandas>=2.2
  - panel>=1.9
  - param>=2.2
  - platformdirs>=4
  - scipy>=1.13
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - pip
  - pip:
      - python-calamine>=0.11
      - sigmf>=1.14
