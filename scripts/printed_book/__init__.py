"""Set the book in LaTeX, from the chapters and figures that the site's build leaves."""
