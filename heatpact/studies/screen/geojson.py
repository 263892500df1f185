"""A screening as GeoJSON (RFC 7946): towns, sources and nodes as points, and pairs as lines."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from heatpact.studies.screen.columns import POSITION
from heatpact.studies.screen.pairs import source_figures
from heatpact.studies.screen.region import Region


def features(towns: pd.DataFrame, pairs: pd.DataFrame, nodes: pd.DataFrame, region: Region) -> dict[str, Any]:
    found, places = [], dict[str, tuple[float, float]]()
    for row in towns.dropna(subset=list(POSITION)).to_dict("records"):
        places.setdefault(row["town"], place := (row.pop("latitude"), row.pop("longitude")))
        found.append(_feature("town", row, place))
    sources = {source.key: source.position() for source in region.sources}
    for source in region.sources:
        figures = dict(zip(("temperature", "power", "hours"), source_figures(source), strict=True))
        found.append(_feature("source", {"source": source.key, "name": source.name, **figures}, sources[source.key]))
    found += (_feature("pair", row, sources[row["source"]], places[row["town"]]) for row in pairs.to_dict("records"))
    at = {region.node_names[node.key]: node.position() for node in region.nodes}
    found += (_feature("node", row, at[row["node"]]) for row in nodes.to_dict("records") if row["node"] in at)
    return {"type": "FeatureCollection", "features": found}


def _feature(kind: str, properties: Mapping[Any, Any], *places: tuple[float, float]) -> dict[str, Any]:
    points = [[longitude, latitude] for latitude, longitude in places]
    geometry = (
        {"type": "LineString", "coordinates": points} if points[1:] else {"type": "Point", "coordinates": points[0]}
    )
    known = {key: None if pd.isna(value) else value for key, value in properties.items()}
    return {
        "type": "Feature",
        "geometry": geometry,
        "properties": {"kind": kind} | {"table_kind" if key == "kind" else key: value for key, value in known.items()},
    }
