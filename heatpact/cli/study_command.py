"""The skeleton of every study's command: its shared options, and the steps from the case file to the result folder.

@study_command("regret", parallel=True)
def regret(command: StudyCommand, case_file: CaseFile) -> None:
    case = command.load(case_file)
    with command.solving(FILES) as options:
        result = heatpact.regret(case, **options)
    command.save(result, show=_print)
"""

from __future__ import annotations

import inspect
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import typer

import heatpact
from heatpact.cli import options
from heatpact.cli.app import app
from heatpact.cli.exits import (
    ABORTED,
    BAD_INPUT,
    NO_PLAN,
    UNTOUCHED,
    reporting_bad_cases,
    reporting_bad_folder,
    reporting_failures,
    stop,
)
from heatpact.cli.saving import saved
from heatpact.cli.verbose import showing_the_log
from heatpact.output.folder.access import check_closed
from heatpact.output.folder.manifest import Manifest
from heatpact.output.folder.names import REPORT, earlier_report
from heatpact.output.folder.overwrite_check import check_folder
from heatpact.output.shell_words import RESULTS_ARE_IN
from heatpact.studies.frame.interruption import catching_ctrl_c
from heatpact.studies.frame.options import DEFAULT_GAP, Options
from heatpact.studies.frame.runner import check_runner

if TYPE_CHECKING:
    from heatpact.cases.case import Case
    from heatpact.studies.frame.result import StudyResult

Found = TypeVar("Found", bound="StudyResult")
# By name, with their types and defaults. A command that declares one of them itself replaces it.
SHARED: dict[str, tuple[Any, Any]] = {
    "out": (options.OutFolder, inspect.Parameter.empty),
    "gap": (options.Gap, DEFAULT_GAP),
    "time_limit": (options.TimeLimit, None),
    "solver": (options.SolverOption, options.Solver.highs),
    "workers": (options.Workers, None),
    "scheduler": (options.Scheduler, None),
    "plots": (options.Plots, True),
    "report": (options.Report, True),
    "verbose": (options.Verbose, False),
}
PARALLEL = ("workers", "scheduler")


def study_command(name: str, *, parallel: bool = False) -> Callable[[Callable[..., None]], None]:
    """Registers a function whose first argument is a `StudyCommand`, and whose others are its own options."""

    def register(body: Callable[..., None]) -> None:
        _, *declared = inspect.signature(body, eval_str=True).parameters.values()
        of_its_own = {parameter.name: parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in declared}
        shared = {
            key: inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
            for key, (kind, default) in SHARED.items()
            if parallel or key not in PARALLEL
        }

        def command(**given: Any) -> None:
            with reporting_bad_cases(), reporting_failures(), showing_the_log(given["verbose"]), ExitStack() as stack:
                study = StudyCommand(name, {key: given[key] for key in shared}, stack)
                body(study, **{key: given[key] for key in of_its_own})

        parameters = of_its_own | {key: parameter for key, parameter in shared.items() if key not in of_its_own}
        command.__signature__ = inspect.Signature(list(parameters.values()))  # type: ignore[attr-defined]
        command.__annotations__ = {key: parameter.annotation for key, parameter in parameters.items()}
        app.command(name, help=inspect.getdoc(body))(command)

    return register


@dataclass
class StudyCommand:
    name: str
    _given: dict[str, Any]  # the shared options
    _stack: ExitStack
    case: Case | None = None
    interrupt: threading.Event = field(default_factory=threading.Event)
    pausing_the_status: Callable[[], AbstractContextManager[None]] = nullcontext  # to print while it is solving

    def __post_init__(self) -> None:
        given = self._given
        self.out: Path = given["out"]
        self.plots: bool = given["plots"]
        self.report: bool = given["report"]
        try:
            gap = DEFAULT_GAP if given["gap"] is None else given["gap"]
            self.options = Options(gap, given["time_limit"], given["solver"].value)
            check_runner(given.get("workers"), given.get("scheduler"))
        except (ValueError, heatpact.ClusterError) as error:
            stop(BAD_INPUT, str(error))

    def load(self, case_file: Path, scenario: str | None = None) -> Case:
        case = heatpact.load(case_file)
        self.case = case if scenario is None else case.scenario(scenario)
        return self.case

    def begin(self, files: Sequence[str], inputs: Iterable[Path] = (), manifest: Manifest | None = None) -> None:
        """Makes sure that the files can be written, describes the case, and attends to Ctrl-C from here on."""
        from heatpact.cases.description import description
        from heatpact.cases.inputs import input_files

        written = [name for name in files if self.plots or not name.endswith(".png")]
        read = [*(input_files(self.case) if self.case else ()), *inputs]
        with reporting_bad_folder(self.out, BAD_INPUT):
            check_folder(self.out, manifest or Manifest(self.name), written, read)
            if self.report and earlier_report(self.out):
                check_closed([self.out / REPORT])
        if self.case:
            typer.echo(description(self.case), err=True)
        self.interrupt = self._stack.enter_context(catching_ctrl_c())

    @contextmanager
    def solving(
        self, files: Sequence[str], inputs: Iterable[Path] = (), counts: str | None = "solves", before: str = "starting"
    ) -> Iterator[dict[str, Any]]:
        """Gives the keyword arguments that all studies take. One that `counts` nothing takes no `progress`.

        `before` is shown until the first is done.
        """
        from heatpact.cli.progress import showing_tasks

        self.begin(files, inputs)
        arguments = {key: self._given[key] for key in ("gap", "time_limit", *PARALLEL) if key in self._given}
        arguments |= {"solver": self.options.solver, "interrupt": self.interrupt}
        try:
            with showing_tasks(counts or "", self.interrupt, before) as (show, self.pausing_the_status):
                yield arguments | ({"progress": show} if counts else {})
        except ValueError as error:
            stop(BAD_INPUT, str(error))
        except heatpact.NoPlanError as error:
            stop(NO_PLAN, f"{error}\n{UNTOUCHED}")

    def save(self, result: Found, show: Callable[[Found], None], spare: str | None = None, **further: Any) -> None:
        """Saves the result with its report, and has `show` print it.

        A result with nothing in it names a file to `spare`: if that exists, it is an earlier study's, and stays.
        """
        from heatpact.studies.frame.report import save_with_report

        def write(folder: Path) -> bool:
            if self.report:
                return save_with_report(self.case, result, folder, plots=self.plots, **further)
            result.save(folder, plots=self.plots, **further)
            return True

        self.deliver(write, lambda: show(result), spare)

    def deliver(self, write: Callable[[Path], bool], show: Callable[[], None], spare: str | None) -> None:
        """As `save`. `write` is given the folder, and tells whether the report could be written, if one is wanted."""
        keeps_earlier = spare is not None and (self.out / spare).exists()
        try:
            if not keeps_earlier and not saved(write, self.out):
                foreign = self.out / REPORT
                typer.echo(f"Warning: {foreign} is not from heatpact. It stays, and no report is written.", err=True)
        except BaseException:
            show()  # a full disk should not cost the figures of a long solve as well
            raise
        where = UNTOUCHED if keeps_earlier else f"{RESULTS_ARE_IN} {self.out}"
        try:
            show()
        except KeyboardInterrupt:  # too late to leave the earlier results
            stop(ABORTED, f"Aborted. {where}")
        print(where, flush=True)

    def stop_if_interrupted(self) -> None:
        if self.interrupt.is_set():
            stop(NO_PLAN, "Interrupted.")
