import io
import zipfile

import pytest

from heatpact.workbench.projects import trash
from heatpact.workbench.projects.folders import Project


@pytest.mark.parametrize("taken_by", [None, "load.csv", "LOAD.csv"])
def test_a_deleted_file_comes_back_and_never_over_another(ask, project, taken_by):
    (project / "load.csv").write_text("old")
    token = trash.discard(Project(project), project / "load.csv")
    assert ask("project").json["data"] == []
    assert zipfile.ZipFile(io.BytesIO(ask("file").data)).namelist() == ["case.yaml"]
    if taken_by:
        (project / taken_by).write_text("new")
    name = ask("restore", {}, token=token).json["name"]
    assert name == ("load-2.csv" if taken_by else "load.csv")
    assert (project / name).read_text() == "old"
    assert not taken_by or (project / taken_by).read_text() == "new"
    assert "no longer" in ask("restore", {}, token=token).json["error"]


def test_a_folder_comes_back_though_its_parent_has_gone(ask, project):
    (folder := project / "results" / "001-run").mkdir(parents=True)
    (folder / "job.json").write_text("{}")
    token = trash.discard(Project(project), folder)
    folder.parent.rmdir()
    assert ask("restore", {}, token=token).json == {"name": "results/001-run"}
    assert (folder / "job.json").is_file()
    assert "no longer" in ask("restore", {}, token="../..").json["error"]
