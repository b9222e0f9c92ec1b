"""The To do sheet: a row for each retailer to contact."""

from collections.abc import Collection, Sequence

from dtdp_xl.advice.orders.contacts import Matter, News, contacts
from dtdp_xl.advice.orders.standing import Standing, standings
from dtdp_xl.cells.page import Area, Page
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.planned_order import PlannedOrder
from dtdp_xl.model.printing import some
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.report import layout
from dtdp_xl.report.layout import COUNT, TableColumn
from dtdp_xl.report.stages import say_lateness
from dtdp_xl.report.wording import Units, price_format, say_count

_MOST_SAID = 6
_NEXT_STEPS = (
    "Send quotes records the new offers on Replies, and Quote files writes a file to mail to each of these retailers."
)
_BEFORE_A_CALL = "For the lowest prices worth taking, right-click a tab, choose Unhide and then Walk-away."
_AFTER_A_BROKEN_PROMISE = "Once a new date is agreed for a broken promise, enter it on Replies."


def to_do_page(problem: Problem, plan: Plan) -> Page:
    units, by_retailer = Units(problem.timeline), contacts(problem, plan)
    matters = list(by_retailer.values())
    columns = [
        TableColumn("Retailer", list(by_retailer)),
        TableColumn("Why", ["\n".join(dict.fromkeys(each.news.value for each in own)) for own in matters], wraps_at=28),
        TableColumn("Date at stake", units.times(own[0].date for own in matters), units.date_format, is_centred=True),
        TableColumn("Orders", [len({each.order for each in own}) for own in matters], COUNT, is_centred=True),
        TableColumn("What to say", [_say_all(problem, own, units) for own in matters], wraps_at=90),
    ]
    broken = sum(own[0].news is News.BROKEN for own in matters)
    note = _note(problem, plan, by_retailer, broken)
    page = layout.table_page("To do", to_do_title(problem), note, columns)
    top, right = page.frozen_rows, len(columns) - 1
    page.styles += [(Area(row, 0, row, right), layout.BAND) for row in range(top + 1, len(page.rows), 2)]
    page.styles += [(Area(top, 0, top + broken - 1, 2), layout.ALARM)] * bool(broken)
    return page


def to_do_title(problem: Problem) -> str:
    return f"To do, as of {Units(problem.timeline).say_time(problem.quote_date)}"


def _note(problem: Problem, plan: Plan, listed: Collection[str], broken: int) -> str:
    pairs = zip(problem.orders, standings(problem, plan), strict=True)
    rejected = {order.retailer for order, standing in pairs if standing is Standing.REJECTED} - set(listed)
    sheet = "Plan" if plan.contract is Contract.DTDP else "Baseline"
    sentences = [
        f"{say_count(len(listed), 'retailer')} to contact, the most urgent first. {_NEXT_STEPS}"
        if listed
        else "There is nobody to contact.",
        _AFTER_A_BROKEN_PROMISE * bool(broken),
        f"Not listed, but with an order that gets no offer: {some(sorted(rejected))}. {sheet} says why."
        if rejected
        else "",
        _BEFORE_A_CALL * (bool(listed) and plan.contract is Contract.DTDP and not problem.is_under_way),
    ]
    return " ".join(filter(None, sentences))


def _say_all(problem: Problem, matters: Sequence[Matter], units: Units) -> str:
    lines = []
    for matter in matters[:_MOST_SAID]:
        name = " / ".join(filter(None, problem.orders[matter.order].key[1:]))
        lines.append(f"{name}: " * bool(name) + _say(problem, matter, units))
    more = len(matters) - len(lines)
    return "\n".join(lines + [f"And {more:,} more: see its quote."] * bool(more))


def _say(problem: Problem, matter: Matter, units: Units) -> str:
    order, planned, date = problem.orders[matter.order], matter.planned, units.say_time(matter.date)
    if not planned:
        if matter.news is News.BROKEN:
            return f"It misses {date}, and cannot be made before production ends."
        return "We cannot take the counter-offer, and have no other offer."
    if matter.news is News.BROKEN:
        return say_lateness(problem, planned, units) or f"It misses {date}."
    decimals = len(price_format([planned.price], problem.settings.price_step).partition(".")[2])
    terms = f"{say_count(planned.quantity, 'unit')} at {planned.price:,.{decimals}f} by {units.say_time(planned.due)}"
    if planned.first_quantity and planned.lots[0].to_ship:
        terms += f", the first {planned.first_quantity:,} by {units.say_time(planned.lots[0].due)}"
    match matter.news:
        case News.EXPIRING:
            return f"Ask for a reply. Our offer of {terms} is valid until {date}."
        case News.EXTRAS:
            return f"We grant {say_count(planned.extra, 'extra unit')}, which makes {terms}."
        case News.COUNTER if matter.standing is Standing.COUNTER_TAKEN:
            text = f"We take the counter-offer: {terms}."
        case News.COUNTER:
            text = f"In place of the counter-offer, we offer {terms}."
        case News.RENEWED_QUOTE:
            text = f"The last quote {'was declined' if order.reply else 'has lapsed'}. We now offer {terms}."
        case _:
            text = f"We offer {terms}."
    return " ".join(filter(None, [text, _say_request(problem, planned, units), say_lateness(problem, planned, units)]))


def _say_request(problem: Problem, planned: PlannedOrder, units: Units) -> str:
    """What the retailer asked for, where the offer falls short of it and no counter-offer has replaced it."""
    order, asked = problem.orders[planned.order], []
    if order.order_quantity and planned.quantity < order.order_quantity:
        asked.append(say_count(order.order_quantity, "unit"))
    if order.requested_date is not None and planned.due > order.requested_date:
        asked.append(f"{'by' if asked else 'delivery by'} {units.say_time(order.requested_date)}")
    return f"The request was for {' '.join(asked)}." if asked and not order.counter else ""
