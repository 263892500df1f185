"""The tables and plots that explain a plan."""

from heatpact.studies.plan.reports import costs, running, statistics

TABLES = costs.TABLES | running.TABLES | statistics.TABLES
FIGURES = (costs.figures, running.figures)
PLOTS = costs.PLOTS | running.PLOTS | statistics.PLOTS
