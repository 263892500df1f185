"""Pages from jinja2 templates: the report, the term sheet and what a notebook shows."""
