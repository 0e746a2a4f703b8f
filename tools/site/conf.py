"""Sphinx's settings. tools/build_site.py gathers the pages."""

project = html_title = "crisiskit"
extensions = ["myst_nb", "sphinx.ext.autodoc", "numpydoc", "sphinx-mathjax-offline"]

html_theme = "furo"
html_static_path, html_css_files = ["static"], ["site.css"]
html_copy_source = html_show_copyright = html_show_sphinx = False
html_theme_options = {"top_of_page_buttons": []}

nb_execution_mode = "off"  # The lessons are stored with their outputs.
nb_render_markdown_format = "myst"  # For typeset equations, which are tables with LaTeX.
myst_enable_extensions = ["dollarmath", "html_image"]
myst_dmath_double_inline = True
myst_ref_domains = ["std"]
myst_heading_anchors = 3

autodoc_typehints = "none"  # The docstrings give the types, in words.
numpydoc_show_class_members = False
numpydoc_attributes_as_param_list = True
default_role = "literal"
toc_object_entries_show_parents = "hide"
