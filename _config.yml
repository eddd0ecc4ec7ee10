title: Channel Knowledge Maps and Multi-UAV Placement
author: the book's authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, ckm_core, node_modules, scripts, slides, tests]

execute:
  execute_notebooks: force
  allow_errors: false
  stderr_output: error
  timeout: 600
  run_in_temp: true  # chapter 12 writes files

parse:
  myst_enable_extensions: [dollarmath]

html:
  extra_footer: >-
    Text under CC BY 4.0, code under the MIT licence.
    City geometry © OpenStreetMap contributors (ODbL). All city maps are simulated.

launch_buttons:
  notebook_interface: jupyterlab
  binderhub_url: ""

sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx-mathjax-offline]
  local_extensions:
    source_pages: book/_ext
    static_site: book/_ext
  config:
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_heading_anchors: 3
    html_context: {default_mode: auto}
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [live.js, moving.js]
    # Summaries are fetched, which a browser forbids for a page opened from a folder.
    html_show_search_summary: false
    autodoc_member_order: bysource
    autodoc_preserve_defaults: true
    autodoc_typehints: none
    napoleon_use_ivar: true
    napoleon_attr_annotations: false
