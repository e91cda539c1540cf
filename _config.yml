title: Continuous-Time Capture–Recapture
author: the book's contributors
copyright: "2026"
only_build_toc_files: true
# Without these, the notebooks inside installed packages would be found too.
exclude_patterns: [".*", "build", "dist", "crlib", "tests", "book/_*", "book/crbook"]

execute:
  # book/_ext/book_site/execution.py empties the cache when a version or a data file changes.
  execute_notebooks: cache
  timeout: 1800
  show_tb: true
  stderr_output: warn

# Only what JupyterLab also renders, and colon fences for the reference pages.
parse:
  myst_enable_extensions: [colon_fence, dollarmath]

bibtex_bibfiles: [book/references.bib]

html:
  favicon: book/_static/favicon.svg

latex:
  use_jupyterbook_latex: false

sphinx:
  local_extensions:
    book_site: book/_ext
  config:
    # The whole list, so as to leave out Thebe, whose unused script throws an error on every page.
    extensions:
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_external_toc
      - sphinx_comments
      - sphinx_design
      - sphinx_book_theme
      - sphinxcontrib.bibtex
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx.ext.viewcode
      - sphinx-mathjax-offline
      - book_site
    # Where the book is published. The Pages workflow fills these in, through the variables
    # BOOK_SITE_URL, BOOK_REPOSITORY_URL and BOOK_REPOSITORY_BRANCH.
    site_url: "" # Downloaded notebooks install crlib from here, and link back to it.
    repository_url: "" # On GitHub. It gives the pages their source, Colab and Binder links.
    repository_branch: main
    # These start first. The build's log gives each notebook's time.
    slowest_notebooks:
      - covariates/simulation-study
      - likelihood/simulation-study
      - covariates/trap-happy
      - practice/capstone
      - beyond/real-clocks
      - linking/planning
    language: en
    html_context: {default_mode: auto}
    html_show_copyright: false
    html_theme_options:
      search_bar_text: Search this book
      home_page_in_toc: true
      use_download_button: true
      use_fullscreen_button: false
      navigation_with_keys: false # The arrow keys belong to the sliders.
      # The menu lists only chapters. Without the second line Sphinx still copies every heading.
      max_navbar_depth: 1
      collapse_navbar: true
      show_toc_level: 2
      pygments_light_style: a11y-high-contrast-light
      pygments_dark_style: a11y-high-contrast-dark
    myst_heading_anchors: 3
    myst_dmath_double_inline: true
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    # An output's still (text/vnd.crlib.still) is for the downloads, and the pages skip it.
    # The other entry is Jupyter Book's own.
    suppress_warnings: [mystnb.unknown_mime_type, myst.domains]
    nb_ipywidgets_js: {} # The site makes no outside request.
    bibtex_reference_style: author_year
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_use_param: false # Keeps "start, end" as one entry.
    napoleon_google_docstring: false
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    default_role: code
