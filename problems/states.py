"""The US states, with the district and the territories, by their postal codes."""

from difflib import get_close_matches

from preferences.errors import invalid

STATES = {
    "AL": "Alabama", "AK": "Alaska", "AZ": "Arizona", "AR": "Arkansas", "CA": "California", "CO": "Colorado",
    "CT": "Connecticut", "DE": "Delaware", "FL": "Florida", "GA": "Georgia", "HI": "Hawaii", "ID": "Idaho",
    "IL": "Illinois", "IN": "Indiana", "IA": "Iowa", "KS": "Kansas", "KY": "Kentucky", "LA": "Louisiana",
    "ME": "Maine", "MD": "Maryland", "MA": "Massachusetts", "MI": "Michigan", "MN": "Minnesota", "MS": "Mississippi",
    "MO": "Missouri", "MT": "Montana", "NE": "Nebraska", "NV": "Nevada", "NH": "New Hampshire", "NJ": "New Jersey",
    "NM": "New Mexico", "NY": "New York", "NC": "North Carolina", "ND": "North Dakota", "OH": "Ohio",
    "OK": "Oklahoma", "OR": "Oregon", "PA": "Pennsylvania", "RI": "Rhode Island", "SC": "South Carolina",
    "SD": "South Dakota", "TN": "Tennessee", "TX": "Texas", "UT": "Utah", "VT": "Vermont", "VA": "Virginia",
    "WA": "Washington", "WV": "West Virginia", "WI": "Wisconsin", "WY": "Wyoming", "DC": "District of Columbia",
    "PR": "Puerto Rico", "GU": "Guam", "VI": "Virgin Islands", "AS": "American Samoa",
    "MP": "Northern Mariana Islands",
}  # fmt: skip
_CODES = {name.upper(): code for code, name in STATES.items()} | {code: code for code in STATES}
#: A misspelling of these is refused. Any other unknown name is warned of, since stored cases may hold one.
_SPELT_OUT = ("VIRGINIA", "OKLAHOMA", "ALASKA", "MISSISSIPPI")


def _tidied(state: object) -> str:
    return " ".join(state.replace(".", "").split()) if isinstance(state, str) else ""


def is_a_state(state: object) -> bool:
    return _tidied(state).upper() in _CODES


def state_code(state: object) -> str:
    """Return a state's code, or the name as it was given if it is no state's."""
    if not (name := _tidied(state)):
        raise invalid("state", f'is {state!r}; give its two letters, such as "VA"')
    if not is_a_state(name) and (near := get_close_matches(name.upper(), _SPELT_OUT, 1, 0.85)):
        raise invalid("state", f'is "{name}"; did you mean "{near[0].title()}"? Or give its two letters')
    return _CODES.get(name.upper(), name.upper() if len(name) == 2 else name)
