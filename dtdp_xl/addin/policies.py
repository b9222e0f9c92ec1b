"""The settings of Office and of Microsoft Defender that stop the add-in, often with no word, and their cures."""

import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

from dtdp_xl.addin.finding import Finding

# From a key's full path to its values, by their names in lower case.
Registry: TypeAlias = Callable[[str], dict[str, object]]

# In the order in which they win: from the cloud, for the user, for the computer. The user's own choice comes last.
_OFFICE_POLICIES = (
    r"HKEY_CURRENT_USER\Software\Policies\Microsoft\Cloud\Office\16.0",
    r"HKEY_CURRENT_USER\Software\Policies\Microsoft\Office\16.0",
    r"HKEY_LOCAL_MACHINE\Software\Policies\Microsoft\Office\16.0",
)
_OWN_CHOICES = r"HKEY_CURRENT_USER\Software\Microsoft\Office\16.0"
_DEFENDER_POLICY = r"HKEY_LOCAL_MACHINE\Software\Policies\Microsoft\Windows Defender"
_RULES = r"Windows Defender Exploit Guard\ASR\Rules"
_OWN_RULES = rf"HKEY_LOCAL_MACHINE\Software\Microsoft\Windows Defender\{_RULES}"
_BLOCK, _WARN = "1", "6"
_ASK = "Ask whoever looks after the computer for an exception. Until then, dtdp-xl solve works without Excel."


class _Obstacle(NamedTuple):
    """`place` is where in the Trust Center it is turned off."""

    key: str
    name: str
    effect: str
    place: str


_OBSTACLES = (
    _Obstacle("Common", "vbaoff", "VBA is turned off, so no add-in of this kind can run", ""),
    _Obstacle(r"Excel\Security", "disablealladdins", "Excel loads no add-ins", "Add-ins"),
    _Obstacle(r"Excel\Security", "requireaddinsig", "Excel loads only signed add-ins, and ours is not", "Add-ins"),
    _Obstacle(
        r"Excel\Security\Trusted Locations",
        "alllocationsdisabled",
        "Excel does not trust its own start-up folder, so the add-in's macros may be blocked",
        "Trusted Locations",
    ),
)
_DEFENDER_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": "Defender does not let Office start programs, such as our Python",
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Defender blocks macros that call Windows, as the add-in's do",
}


def examine_policies(registry: Registry) -> Iterator[Finding]:
    found = [*_office_obstacles(registry), *_defender_obstacles(registry)]
    yield from found or [Finding("Policies", "none that is known to stop the add-in is set")]


def _office_obstacles(registry: Registry) -> Iterator[Finding]:
    for key, name, effect, place in _OBSTACLES:
        settings = ((root, registry(rf"{root}\{key}").get(name)) for root in (*_OFFICE_POLICIES, _OWN_CHOICES))
        root, value = next((setting for setting in settings if setting[1] is not None), ("", None))
        if str(value) == "1":
            own_cure = f"In Excel, turn that off under File > Options > Trust Center > Trust Center Settings > {place}."
            cure = own_cure if root == _OWN_CHOICES and place else _ASK
            yield Finding("Policy", rf"{effect} ({root}\{key}\{name})", cure)


def _defender_obstacles(registry: Registry) -> Iterator[Finding]:
    # Intune keeps all the rules in one text: RULE=STATE|RULE=STATE.
    managed = str(registry(rf"{_DEFENDER_POLICY}\Policy Manager").get("asrrules", "")).lower().split("|")
    states = registry(_OWN_RULES) | dict(rule.partition("=")[::2] for rule in managed)
    states |= registry(rf"{_DEFENDER_POLICY}\{_RULES}")
    for rule, effect in _DEFENDER_RULES.items():
        found, state = f"{effect} (attack surface reduction rule {rule})", str(states.get(rule))
        if state == _BLOCK:
            yield Finding("Policy", found, f"Unless the Self-test button passes, this stops the add-in. {_ASK}")
        elif state == _WARN:
            yield Finding("Policy", f"{found}, until you press Unblock in its notice", is_settled=False)


def read_registry(path: str) -> dict[str, object]:
    """A key that is missing, or that this user may not read, has no values."""
    if sys.platform != "win32":
        return {}
    import winreg

    hive, _, rest = path.partition("\\")
    try:
        with winreg.OpenKey(getattr(winreg, hive), rest) as key:
            values = [winreg.EnumValue(key, number) for number in range(winreg.QueryInfoKey(key)[1])]
    except OSError:
        return {}
    return {name.lower(): value for name, value, _ in values}
