"""Sphinx's settings for the manual. ``make site`` builds it into build/site."""

import logging
import sys
from pathlib import Path

import grover_qiskit

sys.path.insert(0, str(Path(__file__).parent))
# First, since the theme's colour scheme would otherwise turn on Qiskit's log.
logging.basicConfig(level=logging.WARNING)

project = "grover_qiskit"
release = grover_qiskit.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "reference_pages"]

myst_heading_anchors = 3
# Typographic dashes would turn a flag's two hyphens into one sign.
smartquotes = False

# A name in single backticks becomes a link, if it is a public one.
default_role = "py:obj"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "signature"
napoleon_use_ivar = True
napoleon_use_rtype = False
python_maximum_signature_line_length = 80
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = project
html_static_path = ["style.css"]
html_css_files = ["style.css"]
html_copy_source = False
html_show_copyright = False
html_show_sphinx = False
