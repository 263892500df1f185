"""What the pages ask for. Importing a module here adds its routes to `api`."""

from heatpact.workbench.routes import editing, estimate, jobs, opening, projects, results
from heatpact.workbench.routes.answering import MOST_UPLOAD, api

__all__ = ["MOST_UPLOAD", "api", "editing", "estimate", "jobs", "opening", "projects", "results"]
