import csv
import statistics

import openpyxl
import pytest

from dtdp_xl.cli import main
from dtdp_xl.model.plan import Status
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Pricing, Settings
from dtdp_xl.model.timeline import Timeline
from dtdp_xl.solving import solve_problem
from dtdp_xl.studies.thesis import experiment
from dtdp_xl.studies.thesis.equal_orders import optimal_profits
from dtdp_xl.studies.thesis.experiment import TABLE_4_CASE, ThesisCase, profit_with_dates, profits_by_lead, run_study
from tests.builders import thesis_order


@pytest.fixture(scope="module")
def study():
    return run_study()


def solve_six(case, timeline, pricing, contracts=tuple(Contract)):
    orders = [case.order(name) for name in "ABCDEF"]
    return solve_problem(Problem(orders, timeline, Settings(pricing=pricing, gap=0, time_limit=60)), contracts)


@pytest.mark.parametrize("pricing", Pricing)
@pytest.mark.parametrize(
    ("case", "lead"),
    [
        (ThesisCase(140, 0.05, 0, 0, 0), 1),
        (ThesisCase(140, 0.3, 0.1, 0.004, 0.0005), 333),
        (ThesisCase(280, 0.3, 0.2, 0.002, 0.0003), 97),
        (ThesisCase(420, 0.05, 0.3, 0.003, 0.0001), 40),
        (ThesisCase(585, 0.05, 0.4, 0.005, 0.0005), 150),
        (ThesisCase(585, 0.3, 0, 0, 0.0002), 585),
    ],
)
def test_the_shortcut_gives_what_the_general_solver_proves(case, lead, pricing):
    for plan in solve_six(case, case.timeline(lead), pricing).plans:
        assert plan.status is Status.OPTIMAL
        assert profits_by_lead(case, pricing, plan.contract)[lead - 1] == pytest.approx(plan.profit, rel=1e-9)


@pytest.mark.parametrize("dates", [2, 7, 28])
def test_table_4_is_what_the_general_solver_proves(dates):
    plan = solve_six(TABLE_4_CASE, TABLE_4_CASE.timeline(0, dates), Pricing.ALGORITHM_1, [Contract.DTDP]).dtdp
    assert profit_with_dates(dates, Pricing.ALGORITHM_1) == pytest.approx(plan.profit, rel=1e-9)


@pytest.mark.parametrize(
    "changes", [{"time_per_unit": 2}, {"setup_time": 1}, {"must_accept": True}, {"latest_due": 300}]
)
def test_the_shortcut_refuses_orders_that_it_would_get_wrong(changes):
    with pytest.raises(ValueError, match="shortcut"):
        optimal_profits(thesis_order(**changes), 6, Timeline(0, 200, 480, 2200), Settings(), Contract.DTDP)


def test_table_1_agrees_with_the_thesis(study):
    errors = {case: abs(figures.error) for case, figures in study.table_1.items()}
    assert len(errors) == 1000
    assert statistics.median(errors.values()) <= 0.15
    assert max(error for case, error in errors.items() if case.cv == 0.3) <= 0.75


def test_the_published_averages_follow_from_table_1_but_for_the_known_misprints(study):
    assert (len(study.table_2), len(study.table_3), list(study.table_4)) == (21, 120, list(range(2, 90)))
    assert {row.factor for row in study.table_2 if abs(row.published - row.cells.published) > 0.11} == {"cv"}
    misprinted = [row for row in study.table_3 if abs(row.published - row.cells.published) > 0.011]
    assert {(row.factor, row.capacity_in_season, row.cv) for row in misprinted} == {("holding_cost", 280, 0.3)}


def test_nothing_depends_on_the_published_results(study, monkeypatch):
    zeroed = dict.fromkeys(list(study.table_1)[::37], 0.0)
    monkeypatch.setattr(experiment, "published_gains", lambda: zeroed)
    monkeypatch.setattr(experiment, "published_table", lambda number: [])
    assert run_study().table_1 == {case: (0.0, *study.table_1[case][1:]) for case in zeroed}


def test_the_command_writes_the_workbook_and_the_csv_and_keeps_a_users_sheet(study, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(experiment, "run_study", lambda progress: study)
    out, table = tmp_path / "study.xlsx", tmp_path / "table.csv"
    mine = openpyxl.Workbook()
    mine.active["A1"] = "Mine"
    mine.save(out)
    assert main(["study", "thesis", "--out", str(out), "--csv", str(table)]) == 0
    assert "median error 0.12" in capsys.readouterr().err

    book = openpyxl.load_workbook(out)
    assert set(book.sheetnames) == {"Sheet", "Agreement", "Figures", "Table 1", "Table 2", "Table 3", "Table 4"}
    assert book["Sheet"]["A1"].value == "Mine"
    assert len(book["Figures"]._charts) == 6
    reproduced = pytest.approx([cell.reproduced for cell in study.table_1.values()], abs=1e-6)
    assert [row[6] for row in book["Table 1"].iter_rows(min_row=4, values_only=True)] == reproduced
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [float(row.pop("reproduced_percent")) for row in rows] == reproduced
    assert rows == experiment.published_table(1)


@pytest.mark.parametrize("arguments", [["--out", "study.txt"], ["--csv", "book.xlsx"], ["--csv", "."]])
def test_a_path_that_cannot_be_used_is_refused_and_nothing_is_written(arguments, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["study", "thesis", *arguments]) == 1
    assert "expected" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
