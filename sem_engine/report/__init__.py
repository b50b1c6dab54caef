"""Tables, LaTeX and scripts for other packages."""
