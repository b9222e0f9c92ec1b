"""All the tuning of the bounds and the search.

Effort is counted in *work*, never in seconds, so that a run repeats exactly. A unit is one label passing one stage of a
beam, and a core does some ten million in a second. A pair of numbers is a least and a most.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # Periods.
    most_marks: int = 1500
    marks_on_a_line: tuple[int, int] = (32, 160)
    late_periods: tuple[int, int] = (12, 32)
    fewest_lots_for_slopes: int = 30
    rises_on_a_line: tuple[int, int] = (4, 24)
    most_placements: int = 700_000

    # Smoothing. Temperatures are shares of an order's stake, and the window is a number of them.
    columns_without_smoothing: int = 2000
    temperatures: tuple[float, ...] = (1e-2, 2e-3, 4e-4, 8e-5)
    most_samples: int = 3
    warm_window: float = 8.0
    smoothing_sample: int = 80_000
    sampled_share: float = 0.25
    smoothing_iterations: int = 60

    # The LP. It has `settled` within this share of the bound, and prices that are further off than `wild` are no guide.
    columns: int = 1000
    columns_for_a_level: tuple[int, int] = (2, 30)
    columns_for_a_job: float = 1.6
    columns_if_near: int = 200
    most_columns: int = 6000
    most_lp_rounds: int = 6
    most_lp_rounds_if_near: int = 3
    settled: float = 5e-6
    wild: float = 1e-2

    # Rounds. Each step of a round gets the round's work.
    first_work: tuple[float, float] = (1.2e6, 6e6)
    first_work_for_an_order: float = 2000
    work_growth: float = 2.0
    most_round_work: float = 1e8

    # The names of steps in `rounds` to leave out, for an ablation.
    without: tuple[str, ...] = ()

    # Stopping. The search has stalled when two rounds gain less than a share of the profit and close less than a share
    # of the gap. One round is enough for a lone step or line, after some work and unless the gap is wide.
    small_book: int = 16
    proof_work: float = 5e7
    least_work: float = 8e6
    work_for_one_round: float = 2e7
    least_work_for_a_proof: float = 1e8
    wide_gap: float = 2.5e-3
    least_gain: float = 1e-4
    least_closing: float = 0.3
    hurried_work: float = 1e7
    hurried_work_for_an_order: float = 2e5

    # The beam. Its choices are ranked by reduced cost, in which the choice of line, or of rejection, has this weight.
    most_steps: int = 1_000_000
    most_options_for_one_beam: int = 1_000_000
    weight_of_the_line: float = 0.1
    first_choices: int = 900
    choices_by_lines: tuple[tuple[int, ...], tuple[float, ...]] = ((1, 3, 5), (1.0, 1.8, 2.4))
    choices_for_a_split_order: int = 6
    choices_growth: float = 1.55
    most_choices: int = 30_000
    widths: tuple[int, int] = (30, 200_000)
    first_width: int = 150
    width_growth: float = 3.0
    tilts: tuple[float, ...] = (-0.15, -0.03, 0.03, 0.15)
    cells_for_a_label: int = 10
    cells_in_a_row: tuple[int, int] = (200, 4000)
    most_cells: int = 10_000_000
    most_children: int = 1_000_000

    # Tolls are tuned where many lines have few lots each.
    most_lots_for_tolls: int = 25
    fewest_lines_for_tolls: int = 4
    widening_with_tolls: int = 3
    low_trust: float = 0.3
    toll_cells: int = 1000
    toll_steps: tuple[int, int] = (60, 120)

    # Assignment first.
    most_orders_to_assign: int = 250
    most_placements_to_assign: int = 150_000
    assignment_share: float = 1.5
    work_for_an_assigned_order: float = 50
    most_assignments: int = 100_000
    cut_shifts: tuple[float, ...] = (0.0, -0.03, 0.03, -0.1, 0.1, -0.3, 0.3, -0.6, -1.0, 1.0, 4.0, 100.0)
    cut_stretches: tuple[float, ...] = (1.0, 0.7, 1.4, 0.3, 2.5)
    most_cuts: int = 100
    set_choices: int = 200
    set_choices_for_an_order: int = 6
    set_choices_growth: float = 2.5
    set_width: int = 200
    set_width_growth: int = 5
    set_tries: int = 4
    tries_before_branching: int = 2
    orders_worth_an_lp: int = 6
    branch_width: int = 500

    # Neighbourhoods. Their share of a round's work goes by the number of orders.
    neighbourhood_share: tuple[tuple[int, ...], tuple[float, ...]] = ((50, 200), (0.5, 2.0))
    fewest_lots: int = 7
    neighbourhood_options: int = 600
    neighbourhood_options_for_a_lot: int = 12
    neighbourhood_choices: int = 1500
    neighbourhood_choices_for_a_lot: int = 4
    neighbourhood_width: int = 150
    neighbourhood_growth: float = 1.6
    neighbourhood_assignments: int = 300

    # Annealing. The first temperature is this quantile of what random moves lose, and `cooling` divides it in the end.
    # Unused time earns a share of its last price, and an order joins a bundle if it pays the share `thrift` of that.
    most_lots_to_anneal: int = 2000
    work_for_a_pair_of_lots: float = 500
    fewest_orders_to_bundle: int = 30
    lots_in_a_bundle: int = 10
    most_bundles: int = 300
    bundle_cells: int = 384
    heat_quantile: float = 0.1
    polishing_warmth: float = 0.3
    rent_share: float = 0.45
    thrift: float = 0.85
    cooling: float = 30.0

    # Other shares of the stock, each searched with this patience.
    most_orders_for_stock_tries: int = 60
    stock_tries: int = 8
    stock_patience: float = 0.08

    # HiGHS, for a small book that nothing else would prove.
    most_orders_for_a_loose_model: int = 7
    most_options_for_highs: int = 3000
    highs_nodes: int = 300
