"""The verdict, and the warnings about what it rests on."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from benchmarks.random_books import random_problem
from dtdp_xl.advice.orders.outlook import plan_outlook
from dtdp_xl.advice.verdict.broken_promises import promise_warnings
from dtdp_xl.advice.verdict.comparison import verdict_of
from dtdp_xl.advice.verdict.fairness import finer_price_step, rounding_loss
from dtdp_xl.model.calendar import Calendar
from dtdp_xl.model.forecast import Forecast, StressTest
from dtdp_xl.model.plan import BrokenPromise
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract, Settings
from dtdp_xl.model.timeline import Timeline, day_number
from dtdp_xl.report.verdict import say_verdict
from dtdp_xl.report.wording import say_status
from dtdp_xl.solving import solve_problem
from tests.builders import thesis_order
from tests.quick_plans import first_come_solution
from tests.report.sheets import pages_of, records

CLOCK = Timeline(0, 200, 480, 2200, 3)
MONDAY = date(2027, 3, 1)


def book(scale=1, timeline=CLOCK, settings=None, **changes):
    """Four of the thesis's orders, of which two fit before the season, with all money times `scale`."""
    money = {"retail_price": 1, "market_price": 0.75, "unit_cost": 0.2, "holding_cost": 0.002, "tardiness_cost": 0.001}
    money = {name: round(amount * scale, 12) for name, amount in money.items()}
    return Problem([thesis_order(name, **money | changes) for name in "ABCD"], timeline, settings or Settings())


def forecast(mean, spread=0):
    return Forecast((mean + spread, mean - spread) * 50, (), (), (), mean, 0, 0, 0, 0, draws=100)


def warnings_about(word, solution):
    return [warning for warning in solution.warnings if word in warning]


def test_when_fwpt_leads_it_says_whom_it_leaves_worse_off_and_that_lateness_was_free():
    solution = solve_problem(book(tardiness_cost=0))
    short = sum(23.406636 - profit for profit in plan_outlook(solution.problem, solution.fwpt).profit[2:])
    verdict = say_verdict(solution)
    assert verdict.startswith("FWPT wins")
    assert f"leaves 2 retailers worse off after waiting than on market terms, by {short:.4g} in all" in verdict
    assert "Lateness was free: FWPT makes 2 orders late" in verdict
    assert "free" not in say_verdict(solve_problem(book(tardiness_cost=0.00001)))


@pytest.mark.parametrize(
    ("closed_days", "lateness", "is_warned"),
    [(1, "machine time", False), (5, "machine time", True), (5, "calendar days", False)],
)
def test_a_closure_is_warned_of_only_if_it_makes_lateness_cheap(closed_days, lateness, is_warned):
    start = day_number(MONDAY)
    calendar = Calendar(exceptions={MONDAY + timedelta(7 + day): 0 for day in range(closed_days)})
    timeline = Timeline(start, start + 7, start + 28, start + 100, "weekly", calendar)
    solution = solve_problem(book(1, timeline, Settings(lateness=lateness), time_per_unit=1 / 40))
    expected = "Under FWPT, 2 late orders wait through a closure, and no penalty is charged for as many as 5 closed"
    assert [warning[: len(expected)] for warning in warnings_about("Lateness", solution)] == [expected] * is_warned
    assert ("closure" in say_verdict(solution)) == is_warned


def test_a_step_that_is_too_coarse_turns_the_verdict_and_the_advised_one_turns_it_back():
    solution = solve_problem(book(0.04, tardiness_cost=0.00001))
    assert say_verdict(solution).startswith("FWPT wins")
    assert "Price step is too coarse" in say_verdict(solution)
    assert warnings_about("Price step", solution)[0].endswith("Set Price step to 0.0001.")
    cured = solve_problem(book(0.04, settings=Settings(price_step=0.0001), tardiness_cost=0.00001))
    assert cured.dtdp.profit > 1.05 * solution.dtdp.profit
    assert not cured.warnings


@pytest.mark.parametrize(("step", "is_coarse"), [(0.01, False), (0.05, True)])
def test_the_loss_from_rounding_is_what_a_finer_step_gains(step, is_coarse):
    problem, fine = (book(settings=Settings(price_step=each)) for each in (step, 0.00001))
    plan = solve_problem(problem, ["dtdp"]).dtdp
    gain = solve_problem(fine, ["dtdp"]).dtdp.profit - plan.profit
    assert rounding_loss(problem, plan) == pytest.approx(gain, rel=0.25)
    assert bool(finer_price_step(problem, plan)) == is_coarse


@pytest.mark.parametrize(("scale", "step", "is_warned"), [(4000, 0.01, True), (4000, 1, False), (20, 0.01, False)])
def test_a_step_finer_than_the_typed_prices_is_warned_of_unless_it_pays(scale, step, is_warned):
    warnings = warnings_about("Price step", solve_problem(book(scale, settings=Settings(price_step=step))))
    assert ["Set Price step to 1," in warning for warning in warnings] == [True] * is_warned


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"time_per_unit": 60, "holding_cost": 0}, "4 orders too large for the machine time"),
        ({"unit_cost": 0.9}, "4 orders that would make no money"),
        ({"mean_demand": 0, "std_dev": 0}, "4 orders with no demand"),
    ],
)
def test_a_plan_that_accepts_nothing_says_why(changes, why):
    solution = solve_problem(book(**changes))
    (warning,) = solution.warnings
    assert warning == say_verdict(solution)
    assert warning.startswith(f"No order is accepted under either contract. The book has {why}")


@pytest.mark.parametrize(
    ("dtdp", "verdict"),
    [
        (1030, "DTDP wins on expected profit: the DTDP plan is expected to earn 1,030.00, which is 30.00 (3%) more"),
        (970, "FWPT wins on expected profit"),
        (1009, "Too close to call"),
        (1000.5, "About the same"),
    ],
)
def test_with_errors_the_expected_profits_decide(dtdp, verdict):
    """The differences vary by 50 over 100 seasons, so the noise is 10."""
    solution = first_come_solution(book())
    forecasts = zip(solution.plans, (forecast(dtdp, 50), forecast(1000)), strict=True)
    plans = [replace(plan, forecast=own, has_stalled=True) for plan, own in forecasts]
    text = say_verdict(replace(solution, dtdp=plans[0], fwpt=plans[1]))
    assert text.startswith(verdict)
    assert ("within the simulation's noise of 10.00" in text) == (abs(dtdp - 1000) < 10)
    assert not any(word in say_status(plans[0], 0) for word in ("optimal", "Time limit", "within"))


@pytest.mark.parametrize(("stressed", "is_said"), [(90, True), (110, False)])
def test_a_win_that_ordinary_errors_would_undo_says_so(stressed, is_said):
    solution = replace(solve_problem(book()), stress_test=StressTest(forecast(stressed), forecast(100)))
    assert say_verdict(solution).startswith("DTDP wins")
    assert ("stress test" in say_verdict(solution)) == is_said


def test_the_share_of_the_lead_that_comes_from_splitting():
    solution, whole = solve_problem(book(split_delivery=True)), solve_problem(book())
    gain, lead = (solution.dtdp.profit - plan.profit for plan in whole.plans)
    assert 0 < gain < lead
    assert f"Of DTDP's lead, {gain:.4g} ({gain / lead:.0%}) comes from split deliveries." in say_verdict(solution)


def test_a_search_that_has_stalled_is_not_told_to_run_longer():
    plan = first_come_solution(book()).dtdp
    assert "A longer Time limit may improve it" in say_status(plan, 0.0001)
    assert "longer Time limit would change nothing" in say_status(replace(plan, has_stalled=True), 0.0001)


@pytest.mark.parametrize("errors", [{}, {"demand_error": 0.2, "waiting_error": 0.2}])
def test_the_verdict_says_when_time_ran_out_and_only_then(errors):
    hurried, patient = (solve_problem(random_problem(9, 6, 1, time_limit=limit, **errors)) for limit in (0, 60))
    assert "The Time limit cut the search short under DTDP" in say_verdict(hurried)
    assert "Time limit" not in say_verdict(patient)
    assert " wins" not in say_verdict(hurried)


@pytest.mark.parametrize("is_proven", [True, False])
def test_a_promise_is_called_impossible_only_when_that_is_proven(is_proven):
    broken = {Contract.DTDP: [BrokenPromise(0, 200, 5, is_proven=is_proven)]}
    [warning] = promise_warnings(book(must_accept=True), broken)
    assert ("can no longer be kept" in warning, "no way was found in the time" in warning) == (is_proven, not is_proven)


@pytest.mark.parametrize(("has_stalled", "words", "winner"), [(True, "wins", Contract.DTDP), (False, "is ahead", None)])
def test_expected_profit_names_no_winner_while_the_other_search_was_cut_short(has_stalled, words, winner):
    solution = first_come_solution(book())
    dtdp = replace(solution.dtdp, forecast=forecast(200))
    fwpt = replace(solution.fwpt, forecast=forecast(100), has_stalled=has_stalled)
    assert say_verdict(replace(solution, dtdp=dtdp, fwpt=fwpt)).startswith(f"DTDP {words} on expected profit")
    assert verdict_of(dtdp, fwpt).winner is winner


def test_an_empty_plan_is_explained_when_only_penalty_and_set_up_together_take_the_profit():
    order = thesis_order(product="Tent", setup_cost=30, tardiness_cost=0.005)
    solution = solve_problem(Problem([order], Timeline(0, 40, 480, 2200), Settings(setups="per run")), ["fwpt"])
    assert "1 order whose penalty and set-up would take all the profit" in say_verdict(solution)


def test_plan_says_why_an_offer_that_will_hardly_be_taken_expects_so_little():
    solution = solve_problem(book(settings=Settings(retail_price_error=0.05)), ["dtdp"])
    chances = (0.031, *[0.5] * (len(solution.dtdp.accepted) - 1))
    doubtful = replace(solution.dtdp, forecast=replace(solution.dtdp.forecast, chance_accepted=chances))
    first, second, *_ = records(pages_of(replace(solution, dtdp=doubtful))["Plan"].rows[2:])
    assert (first["Remark"], second["Remark"]) == ("Its chance of being accepted is only 3.1%.", None)
