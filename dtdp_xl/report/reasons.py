"""Why an order is left out, in words that need no manual."""

import math

from dtdp_xl.advice.orders.reasons import Cause, Reason
from dtdp_xl.model.order import Order
from dtdp_xl.model.settings import Contract
from dtdp_xl.report.wording import Units, say_money


def say_reason(reason: Reason, order: Order, contract: Contract, units: Units) -> str:
    """A sentence or two, for the columns Reason and Remark."""
    text = _say_cause(reason, order, contract, units)
    if reason.earliest is None:
        return text
    return f"{text} Earliest date for the full order: {units.say_time(reason.earliest)}."


def _say_cause(reason: Reason, order: Order, contract: Contract, units: Units) -> str:
    own, other, is_dtdp = reason.own, reason.other, contract is Contract.DTDP
    has_date = reason.due != units.timeline.production_end and reason.due < units.timeline.season_end
    end = units.say_time(reason.due) if has_date else "the end of production"
    on_line = f" on line {reason.line}" if reason.line else ""
    match reason.cause:
        case Cause.LOST:
            return "Marked as lost on Replies."
        case Cause.BROKEN_PROMISE:
            return f"Cannot be made before production ends. Missing{on_line} by {end}: {units.say_work(own)}."
        case Cause.NO_DEMAND:
            return "No order: it has no demand."
        case Cause.TOO_LATE:
            limit = "its Latest due date" if math.isfinite(reason.due) else "its selling season ends"
            return f"Too late: there is no delivery date left before {limit}."
        case Cause.DECLINED if is_dtdp and (order.order_quantity or order.requested_date is not None):
            return "Declined: the retailer has refused our terms, and no later date has an offer that it would take."
        case Cause.DECLINED if is_dtdp:
            return "Declined: the retailer has refused our terms, and would take no lower price that covers the cost."
        case Cause.DECLINED:
            return "Declined: the retailer has refused the market price."
        case Cause.NO_ORDER:
            return _say_no_order(order, is_dtdp)
        case Cause.LOSES_MONEY:
            terms = "any price that the retailer would take" if is_dtdp or order.counter else "the market price"
            if own > -1e-9:
                return f"Makes no money at {terms}: at best it breaks even."
            return f"Loses money at {terms}: {say_money(-own)}{' at best' * is_dtdp}{on_line}."
        case Cause.TOO_LARGE | Cause.NO_ROOM:
            machine = "that line has" if reason.line else "the machine has"
            has = machine if reason.cause is Cause.TOO_LARGE else "the other orders leave"
            start = order.earliest_start
            since = f" from {units.say_time(start)}" if start is not None and start > units.timeline.now else ""
            who = "its first delivery" if reason.is_first_lot else "it"
            span = f"{since} to {end}" if since else f" by {end}"
            needs = f"{who} needs {units.say_work(own, other)}{on_line}{span}"
            return f"Does not fit: {needs}, and {has} {units.say_work(other, own)}."
        case Cause.PENALTY_EVEN_FIRST | Cause.PENALTY:
            place = "Made when the other orders allow" if reason.cause is Cause.PENALTY else "Even if made first"
            return (
                f"The penalty takes all its profit. {place}{on_line}, it earns {say_money(own)} "
                f"and pays {say_money(other)} for lateness."
            )
        case Cause.CHANGEOVER:
            earns = f"on terms that fit it earns {say_money(own)}"
            return f"Does not pay for its set-up{on_line}: {earns}, and the set-up costs {say_money(other)}."
        case Cause.OUTEARNED:
            when = f" before {end}" if has_date else ""
            return (
                f"Others earn more per machine {units.work_unit}{on_line}: {say_money(units.rate(other))} on average"
                f"{when}, against its {say_money(units.rate(own))} at best."
                f"{' No later date has room.' if is_dtdp and has_date and reason.earliest is None else ''}"
            )
        case Cause.NOT_WORTH_THE_RISK:
            return (
                f"It fits{on_line} and would add {say_money(own)} on the typed figures, "
                "but with the errors that are set the search found no gain in expected profit."
            )
        case Cause.LEFT_OUT:
            return (
                f"The search stopped before placing it: it fits{on_line} and would add {say_money(own)}. "
                "Solve again with a Gap of 0, or a longer Time limit."
            )


def _say_no_order(order: Order, is_dtdp: bool) -> str:
    text = "No order: the retailer would buy nothing at the market price."
    if is_dtdp:
        text = "No order: at no price that covers the unit cost is it worth the retailer's while."
    least = max(math.ceil(order.minimum_quantity / order.case_pack), 1) * order.case_pack
    return f"{text} The smallest order allowed is {least:,} units." if least > 1 else text
