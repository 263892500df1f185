"""The tables of several sites and their utility, joined from those of two parties, and one site's taken out again."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from contracts.deal import Closure, Plan
from contracts.sites.deal import JointDeal
from heatpact.studies.run.appraisal.closure import closure_table
from heatpact.studies.run.appraisal.merit import merit_table
from heatpact.studies.run.appraisal.tables import Stake, appraisal_tables
from heatpact.studies.run.file_names import CLOSURES, MERIT_ORDER
from heatpact.studies.run.tables import FLOW_KEY, WAYS, exchange_table, plan_tables

Tables = dict[str, pd.DataFrame]
STEP_COLUMNS = ("time", "period", "weight", "hours")
SUMS = tuple(f"{way}_{what}" for what in ("mw", "price") for way in WAYS)


def site_only(plan: Plan) -> Plan:
    """Without the utility, whose figures in a site's plan are only what that site adds."""
    return replace(plan, operations={"site": plan.operations["site"]}, references={"site": plan.references["site"]})


def joint_tables(deal: JointDeal, stakes: Mapping[str, Stake]) -> Tables:
    network = deal.network
    assert network is not None
    own = {name: plan_tables(site_only(stakes[name].plan)) for name in deal.sites}
    parts = [_renamed(tables, "site", name) for name, tables in own.items()]
    parts += [plan_tables(network)] if network.operations else []
    tables = {
        name: pd.concat([part[name] for part in parts], ignore_index=True) for name in ("sizes", "flows", "books")
    }
    tables["flows"] = tables["flows"].sort_values("year", kind="stable", ignore_index=True)
    tables["dispatch"] = pd.concat([part["dispatch"] for part in parts], axis="columns")

    sums = exchange_table(network.system, network.exchange).filter([*STEP_COLUMNS, *SUMS])
    of_sites = (
        own[name]["exchange"].drop(columns=[*STEP_COLUMNS], errors="ignore").add_prefix(f"{name}.") for name in own
    )
    tables["exchange"] = pd.concat([sums, *of_sites], axis="columns")

    exits = {name: site.exits.get("site") for name, site in deal.sites.items()} | {"utility": deal.exit}
    tables |= appraisal_tables(stakes, exits) | {MERIT_ORDER: _merit_order(network, stakes, list(deal.sites))}
    closures = {name: closure_table(stakes[name].plan, found) for name, found in closures_of(deal).items()}
    if closures:
        table = pd.concat(closures, names=["party"]).reset_index("party").reset_index(drop=True)
        tables[CLOSURES] = table.fillna(dict.fromkeys(table.filter(like="replacement."), 0.0))
    return tables


def closures_of(deal: JointDeal) -> dict[str, list[Closure]]:
    """Of each site by itself, with the utility's NPV from all of them."""
    closures, npvs = {}, deal.npvs
    for name, site in deal.sites.items():
        if site.plan is not None and site.closures:
            rest = npvs["utility"] - site.plan.npv("utility") if "utility" in npvs else 0.0
            closures[name] = [
                replace(closure, npvs={party: npv + rest * (party == "utility") for party, npv in closure.npvs.items()})
                for closure in site.closures
            ]
    return closures


def _merit_order(network: Plan, stakes: Mapping[str, Stake], sites: list[str]) -> pd.DataFrame:
    table = merit_table(network)
    owners = {f"{name}.{station}": (name, station) for name in sites for station in stakes[name].plan.system.stations}
    for row in table.index[table["party"] == "site"]:
        table.loc[row, ["party", "component"]] = owners[str(table.at[row, "component"])]
    return table


def tables_of_site(tables: Mapping[str, pd.DataFrame], name: str, is_alone: bool) -> Tables:
    """As a two-party result has them if the site `is_alone`, and else as a site-only result has."""
    prefix, parties = f"{name}.", [name, "utility", "total"] if is_alone else [name]
    own = {
        key: table[table["party"].isin(parties)].reset_index(drop=True)
        for key, table in tables.items()
        if "party" in table and key != "dispatch"
    }
    exchange, dispatch = tables["exchange"], tables["dispatch"]
    columns = {column: column.removeprefix(prefix) for column in exchange.columns if column.startswith(prefix)}
    own["exchange"] = exchange.filter([*STEP_COLUMNS, *columns]).rename(columns=columns)
    own["dispatch"] = dispatch.loc[:, dispatch.columns.get_level_values("party").isin(parties)]
    if CLOSURES in own and (closures := own.pop(CLOSURES).drop(columns="party")).size:
        own[CLOSURES] = closures if is_alone else _without_the_utility(closures)
    if is_alone:
        _unprefix(own, name)
    else:
        own[MERIT_ORDER] = own[MERIT_ORDER].iloc[:0]
    return _renamed(own, name, "site")


def _without_the_utility(closures: pd.DataFrame) -> pd.DataFrame:
    closures = closures.drop(columns=closures.filter(like="replacement.").columns)
    return closures.assign(after_closure="feasible", utility_npv=float("nan"), payment_needed=float("nan"))


def _unprefix(tables: Tables, site: str) -> None:
    """The utility's lines for a site's stations and payments."""
    books, flows, prefix = tables["books"], tables["flows"], f"{site}."
    is_paid = (books["party"] == "utility") & (books["kind"] == "transfer")
    books["item"] = books["item"].mask(is_paid, books["item"].str.removeprefix(prefix))
    stations = {prefix + name: name for name in flows.loc[flows["party"] == site, "component"]}
    is_traded = (flows["party"] == "utility") & flows["quantity"].isin(WAYS)
    flows["component"] = flows["component"].mask(is_traded, flows["component"].replace(stations))
    keys = pd.MultiIndex.from_frame(flows[FLOW_KEY].drop_duplicates())
    tables["dispatch"] = tables["dispatch"].set_axis(keys, axis="columns")


def _renamed(tables: Tables, old: str, new: str) -> Tables:
    """With another name for one party."""
    renamed = {}
    for key, table in tables.items():
        if key == "dispatch":
            keys = [(new if party == old else party, *rest) for party, *rest in map(tuple, table.columns)]
            table = table.set_axis(pd.MultiIndex.from_tuples(keys, names=FLOW_KEY), axis="columns")
        elif "party" in table:
            table = table.assign(party=table["party"].mask(table["party"] == old, new))
        renamed[key] = table
    return renamed
