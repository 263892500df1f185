"""The cases of a screening's towns, pairs and networks."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heatpact.cases.case import Case
from heatpact.cases.writing import case_text
from heatpact.output.folder.manifest import Manifest
from heatpact.output.folder.names import inside, safe_names
from heatpact.studies.frame.stored import StoredCase
from heatpact.studies.screen.filling import Filling
from heatpact.studies.screen.matching import Candidate
from heatpact.studies.screen.networks import network_case
from heatpact.studies.screen.pairs import pair_case
from heatpact.studies.screen.region import Region
from heatpact.studies.screen.template import BASE

CASES, NETWORKS = "cases", "networks"  # folders
ON_A_PAIR = """\
The station stands for the pipe.
The price in 'flat' is the middle of a range that holds the joint plan's volumes. Under 'flat' the site chooses its
own, so a party may lose at that price. 'heatpact range' on this file gives the prices at which both would sign."""
ON_A_NETWORK = """\
Each station stands for its pipe.
Each price in 'flat' is the middle of a range that holds the volumes of that source's joint plan, beside only the
sources chosen before it. Here each site chooses its own volumes beside all the others, so a party may lose at that
price. 'heatpact offers' on this file tells which to take, and the prices at which both would sign."""


@dataclass(frozen=True)
class RegionCases:
    """Made from the template when they are asked for."""

    region: Region
    candidates: Sequence[Candidate]
    scenarios: Sequence[str]
    planned: Collection[tuple[str, int]]  # the scenarios and lines of the towns that have a plan

    def case(self, town: str, source: str | None, scenario: str) -> Case:
        """The town and the source are given by their ids."""
        if source is None:
            record = next(record for record in self.region.towns if record.key == town)
            return Filling(self.region.template, record, scenario).case()
        by_ids = {(c.pair.town.key, c.pair.source.key, c.pair.scenario): c for c in self.candidates}
        return self._pair_case(by_ids[town, source, scenario], {})

    def files(self, folder: Path, of_all: bool) -> dict[str, bytes]:
        """Of the chosen pairs, or of all towns and pairs that have a plan."""
        texts, columns = {}, dict[Any, Any]()
        for scenario in self.scenarios if of_all else ():
            for town in self.region.towns:
                if (scenario, town.line) in self.planned:
                    case = Filling(self.region.template, town, scenario, columns).case()
                    texts[_name(town.key, None, scenario)] = case_text(case, folder)
        for candidate in self.candidates:
            if candidate.round or (of_all and candidate.row.get("total_npv") is not None):
                pair = candidate.pair
                text = case_text(self._pair_case(candidate, columns), folder, ON_A_PAIR)
                texts[_name(pair.town.key, pair.source.key, pair.scenario)] = text
        return {f"{file}.yaml": texts[name].encode() for name, file in safe_names(texts).items()}

    def network_files(self, folder: Path) -> dict[str, bytes]:
        """Of each network for which a source was chosen."""
        chosen: dict[str, list[Candidate]] = {}
        for candidate in self.candidates:
            if candidate.round:
                chosen.setdefault(_name(candidate.pair.town.key, None, candidate.pair.scenario), []).append(candidate)
        files, columns = {}, dict[Any, Any]()
        for name, file in safe_names(chosen).items():
            pair = chosen[name][0].pair
            case = network_case(Filling(self.region.template, pair.town, pair.scenario, columns), chosen[name])
            files[f"{file}.yaml"] = case_text(case, folder, ON_A_NETWORK).encode()
        return files

    def _pair_case(self, candidate: Candidate, columns: dict[Any, Any]) -> Case:
        pair = candidate.pair
        case = pair_case(Filling(self.region.template, pair.town, pair.scenario, columns), pair, candidate.middle_price)
        assert case is not None, "a town without a network has no pairs"
        return case


@dataclass(frozen=True)
class StoredCases:
    """A loaded screening has no template, and only the case files that were saved with it."""

    by_file: Mapping[str, StoredCase]
    networks: Mapping[str, StoredCase]

    @classmethod
    def read(cls, folder: Path) -> StoredCases:
        return cls(_stored(folder / CASES), _stored(folder / NETWORKS))

    def case(self, town: str, source: str | None, scenario: str) -> Case:
        name = _name(town, source, scenario)
        stem = safe_names([name])[name]
        # Names that come to the same safe one were numbered, and which is which is not stored.
        files = [file for file in self.by_file if re.fullmatch(rf"{re.escape(stem)}(-\d+)?\.yaml", file)]
        if stem != name and len(files) > 1:
            raise KeyError(f"{name!r} is in one of {', '.join(files)}. Read it with heatpact.load.")
        if f"{stem}.yaml" not in self.by_file:
            raise KeyError(f"No case of {name!r} was saved. Screen again, and save with all_cases.")
        return self.by_file[f"{stem}.yaml"].case()

    def files(self, folder: Path, of_all: bool) -> dict[str, bytes]:
        return {name: case.content_for(folder) for name, case in self.by_file.items()}

    def network_files(self, folder: Path) -> dict[str, bytes]:
        return {name: case.content_for(folder) for name, case in self.networks.items()}


def _stored(folder: Path) -> dict[str, StoredCase]:
    files = {name: inside(folder, name) for name in Manifest("screen").listed(folder)}
    return {name: StoredCase.read(file) for name, file in files.items() if file.is_file()}


def _name(town: str, source: str | None, scenario: str) -> str:
    name = town if source is None else f"{source} to {town}"
    return name if scenario == BASE else f"{name}, {scenario}"
