"""The command export."""

from pathlib import Path
from typing import Annotated

import typer

import heatpact
from heatpact.cli.app import app
from heatpact.cli.exits import BAD_INPUT, NO_PLAN, reporting_bad_cases, reporting_failures, stop
from heatpact.cli.options import CaseFile
from heatpact.studies.frame.options import chosen_contracts, two_party


@app.command()
def export(
    case_file: CaseFile,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="Its name ends in .lp or .mps. An earlier one is replaced.")
    ],
    contract: Annotated[str | None, typer.Option(metavar="NAME", help="Needed if the case has several.")] = None,
    big_m: Annotated[
        float | None, typer.Option(metavar="M", help="For the KKT conditions, where no bound can be derived.")
    ] = None,
) -> None:
    """Write one contract's whole model for another solver. A coordinated one has the utility's KKT conditions."""
    if out.suffix not in (".lp", ".mps"):
        stop(BAD_INPUT, f"{out}: the name must end in .lp or .mps.")
    with reporting_bad_cases():
        case = two_party(heatpact.load(case_file), "export")
        names = chosen_contracts(case, contract)
    if len(names) > 1:
        stop(BAD_INPUT, f"A model is of one contract. Name one with --contract: {', '.join(names)}.")

    from tempfile import TemporaryDirectory

    from bilevel import ModelError
    from bilevel.export.to_file import write_maximum
    from heatpact.export.source import Source
    from heatpact.output.folder.access import check_closed, check_writable

    try:
        source = Source(case, names[0], "kkt", big_m)
        check_writable(out.parent)  # or tempfile would try for ever on Windows
        check_closed([out])
        out.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=out.parent) as folder, reporting_bad_cases(), reporting_failures():
            formulation = source.formulation()
            write_maximum(formulation, Path(folder, out.name))
            Path(folder, out.name).replace(out)
    except heatpact.NoPlanError as error:
        stop(NO_PLAN, str(error))
    except (ValueError, ModelError) as error:
        stop(BAD_INPUT, str(error))
    except OSError as error:
        stop(BAD_INPUT, f"{out} cannot be written: {error.strerror or str(error).rstrip('.')}.")
    program, whose = formulation.program, "total" if case.contracts[names[0]].model == "cooperative" else "site's"
    size = (
        f"{program.n_columns:,} variables, {program.integer.sum():,} of them whole, and {program.n_rows:,} constraints"
    )
    print(f"Wrote {out}, with {size}. It maximises the {whose} NPV in {case.currency}.")
    for caveat in source.caveats(formulation):
        print(f"Warning: {caveat}")
