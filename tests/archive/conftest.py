import shutil

import pytest
from bench import PUMP, REDUCED, REDUCED_HEADER, csv_text, guarantee, write_job
from tools import file_all


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """An issue, its revision, a rejection, and a test out of an export."""
    folder = tmp_path_factory.mktemp("made")
    inbox = folder / "in"
    write_job(inbox, f"Serial: S1\nModel: M\nDate: 2026-02-03\n{REDUCED}", guarantee(head=60.0), name="first")
    write_job(inbox, "flow,head\n1,2", name="bad")
    write_job(
        inbox,
        csv_text("SN," + REDUCED_HEADER, [["S2", *row] for row in PUMP.reduced_rows()]),
        '[test]\nsplit_by = "SN"',
        name="many",
    )
    file_all(inbox, folder / "out")
    (inbox / "first.toml").write_text(guarantee())
    file_all(inbox, folder / "out", reason="contract amended")
    return folder


@pytest.fixture
def out(made, tmp_path):
    shutil.copytree(made, tmp_path, dirs_exist_ok=True)
    return tmp_path / "out"
