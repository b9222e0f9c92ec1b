"""The newsvendor functions for normal demand as LAMBDA names, which need neither Python nor the add-in.

Their names end in `_NORMAL`, since a defined name would hide the add-in's function of the same name.
They use no MAX, AND or OR, which would fold a range into one value.
"""

import re

from dtdp_xl.model.newsvendor import RATIO_TOLERANCE

_OPTIONAL = ("salvage", "shortage")
_LOCALS = ("leftover", "penalty", "stake", "ratio", "level", "score", "unmet")
_NEWER_FUNCTIONS = ("LAMBDA", "LET", "ISOMITTED", "NORM.S.INV", "NORM.S.DIST")
# Known demand of 100 × 0.07 must count as 7, not as a little more.
_KNOWN = "mean*(1-0.0000000000001)"


def _lambda(needed: tuple[str, ...], conditions: tuple[str, ...], result: str) -> str:
    """The formula as a file stores it, with the prefixes that Excel hides."""
    are_numbers = "*".join(f"ISNUMBER({name})" for name in needed)
    in_range = "*".join(
        f"({condition})"
        for condition in ("mean>=0", "sd>=0", "(mean>0)+(sd=0)>0", "leftover>=0", "penalty>=0", *conditions)
    )
    body = (
        "LET(leftover,IF(ISOMITTED(salvage),0,salvage+0),penalty,IF(ISOMITTED(shortage),0,shortage+0),"
        f"stake,retail-leftover+penalty,IF({are_numbers},IF({in_range}*(retail>leftover),{result},#NUM!),#VALUE!))"
    )
    body = re.sub(rf"\b({'|'.join((*needed, *_OPTIONAL, *_LOCALS))})\b", r"_xlpm.\1", body)
    parameters = [*(f"_xlpm.{name}" for name in needed), *(f"_xlop.{name}" for name in _OPTIONAL)]
    formula = f"LAMBDA({','.join(parameters)},{body})"
    return re.sub(rf"\b({'|'.join(map(re.escape, _NEWER_FUNCTIONS))})\(", r"_xlfn.\1(", formula)


LAMBDA_NAMES: dict[str, str] = {
    "NEWSVENDOR_QTY_NORMAL": _lambda(
        ("retail", "wholesale", "mean", "sd"),
        ("wholesale>leftover",),
        f"LET(ratio,(retail-wholesale+penalty)/stake-{RATIO_TOLERANCE:.12f},"
        f"level,IF(ratio>0,IF(sd=0,{_KNOWN},mean+sd*NORM.S.INV(IF(ratio>0,ratio,0.5))),0),"
        "IF(level>0,-INT(-level),0))",
    ),
    "NEWSVENDOR_PROFIT_NORMAL": _lambda(
        ("quantity", "retail", "wholesale", "mean", "sd"),
        ("quantity>=0", "wholesale>=0"),
        "LET(score,(quantity-mean)/IF(sd=0,1,sd),"
        "unmet,IF(sd=0,IF(score<0,-score,0),sd*(NORM.S.DIST(score,FALSE)-score*NORM.S.DIST(-score,TRUE))),"
        "(retail-leftover)*mean-(wholesale-leftover)*quantity-stake*unmet)",
    ),
    "NEWSVENDOR_PRICE_NORMAL": _lambda(
        ("quantity", "retail", "mean", "sd"),
        ("quantity>=0",),
        f"retail+penalty-stake*IF(sd=0,IF(quantity>={_KNOWN},1,0),NORM.S.DIST((quantity-mean)/IF(sd=0,1,sd),TRUE))",
    ),
}
