"""Statistics of a plan's flows, temperatures and prices."""

from heatpact.planning.reports.base import Table

TABLES: dict[str, Table] = {}
