# For conda, and for Windows. From the top of the repository:
#
#   conda env create -f environment.yml
#   conda activate capture-recapture
#   jupyter-book build .              the website, in _build/html
#   jupyter lab book/index.ipynb      the notebooks
#   python book/_tools/pdf.py         the PDF, after the website
#   pytest                            the tests, after the website
#   python book/_tools/course.py      the students' zip, after the website
name: capture-recapture
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .
