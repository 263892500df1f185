"""The questions, with what is assumed for those that are left open."""

from __future__ import annotations

from dataclasses import dataclass

ROUND = "A round figure."
REGIONS = (
    *("Bremerhaven", "Rostock", "Hamburg", "Potsdam", "Essen", "Bad Marienberg", "Kassel", "Braunlage", "Chemnitz"),
    *("Hof", "Fichtelberg", "Mannheim", "Mühldorf", "Stötten", "Garmisch-Partenkirchen"),
)
SHIFTS = (
    (8760, "Day and night, all week"),
    (6240, "Day and night, Monday to Friday"),
    (4160, "Two shifts, Monday to Friday"),
    (2080, "One shift, Monday to Friday"),
)
BASE_HOURS = 5000  # the yearly heat over the base plant's size, where that is not given


@dataclass(frozen=True)
class Question:
    label: str
    unit: str = ""
    hint: str = ""
    default: float | None = None
    least: float = 0
    most: float = 0
    # Below this, a number without a unit was more likely meant in that other one.
    slip: tuple[float, str] | None = None
    options: tuple[tuple[int, str], ...] = ()
    is_optional: bool = False  # and then worked out from the others
    is_whole: bool = False


IN_GWH, IN_CENTS = (300, "GWh"), (15, "ct/kWh")
GROUPS = {
    "The works": {
        "waste_heat": Question(
            "How much waste heat is there in a year?", "MWh", "Such as 12000, or 12 GWh.", None, 10, 2e7, IN_GWH
        ),
        "warmth": Question(
            "How warm is it?",
            "°C",
            "As it can be handed over. Unless it is 5 degrees warmer than the network's supply, it gets a heat pump.",
            None,
            5,
            1000,
        ),
        "hours": Question(
            "When does the works run?", hint="Its heat is spread evenly over those hours.", default=6240, options=SHIFTS
        ),
    },
    "The heat network": {
        "sold": Question(
            "How much heat does it sell in a year?", "MWh", "To all its customers.", None, 10, 2e7, IN_GWH
        ),
        "supply": Question("How warm is its supply?", "°C", f"{ROUND} It holds all year.", 80, 30, 140),
        "back": Question("How warm is its return?", "°C", ROUND, 50, 10, 130),
        "base_cost": Question(
            "What does heat from its base plant cost now?",
            "EUR/MWh",
            "Fuel, CO2 and wear, without capital. A round figure for wood chips.",
            35,
            0,
            1000,
            (1, "EUR/kWh"),
        ),
        "base_size": Question(
            "How much can the base plant deliver?",
            "MW",
            f"Left empty, it is the yearly heat over {BASE_HOURS:,} hours, which is roughly half the peak.",
            most=2000,
            is_optional=True,
        ),
        "peak_cost": Question(
            "What does heat from its peak plant cost now?",
            "EUR/MWh",
            "It makes all the rest. A round figure for a gas boiler, with CO2.",
            70,
            1,
            1000,
            IN_CENTS,
        ),
        "region": Question(
            "Which place has weather most like yours?",
            hint="The demand follows its test reference year, by the BDEW's standard profile for blocks of flats.",
            default=4,
            options=tuple(enumerate(REGIONS, 1)),
        ),
    },
    "The deal": {
        "distance": Question("How far is the works from the network?", "m", ROUND, 500, 0, 50_000, (20, "km")),
        "power_price": Question(
            "What does the works pay for power?",
            "EUR/MWh",
            f"{ROUND} Only a heat pump needs it.",
            140,
            0,
            1000,
            (40, "ct/kWh"),
        ),
        "price": Question(
            "Which price for the heat do you want to try?",
            "EUR/MWh",
            "What the network pays the works. The answer also tells whether any price could work.",
            30,
            0,
            1000,
            (1, "EUR/kWh"),
        ),
        "years": Question("Over how many years?", "years", ROUND, 15, 1, 50, is_whole=True),
        "interest": Question(
            "At which rate of interest?", "%", f"{ROUND} Without inflation, and before tax.", 5, 0, 25
        ),
    },
}
QUESTIONS = {key: question for group in GROUPS.values() for key, question in group.items()}
