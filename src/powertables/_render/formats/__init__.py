"""Writing the table model as text, LaTeX, HTML and workbooks."""
