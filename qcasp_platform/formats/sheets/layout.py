"""The sheets of an instance, and what they tell a planner. Fields bring their own hints."""

import re

NAME_KEYS = {
    "settings": ("setting", "settings", "key"),
    "contractors": ("contractor", "name", "contractors"),
    "vessels": ("vessel", "name", "ship", "vessels"),
    "workload": ("vessel", "name", "ship", "vessels"),
    "offers": ("vessel", "name", "ship", "vessels"),
    "terms": ("term", "use", "terms"),
    "lots": ("vessel", "ship", "vessels"),
    "crane_starts": ("vessel", "ship", "vessels"),
}
"""By sheet: the headings that the column of names may have, the usual one first."""
EXTRA_SHEETS = ("lots", "crane_starts")
"""Read only where the settings list them, since a user's own sheet may have such a name."""
USUAL_SHEETS = tuple(key for key in NAME_KEYS if key not in EXTRA_SHEETS)

ATTRIBUTE = "Attribute: "
CRANE_HEADING = re.compile(r"(?:crane)?_?(\d{1,3})")
OPEN_OFFER = FREE_CRANE = "free"

TITLES = {
    "settings": "The planning horizon, and how close cranes may work",
    "contractors": "Contractors, in their order along the quay from left to right",
    "vessels": "Vessels, in their order along the quay from left to right",
    "workload": "Containers to move in each bay, from left to right",
    "offers": "What each contractor asks for the whole vessel",
    "terms": "What counts as cost, and what is forbidden: one rule a row",
    "lots": "The parts of each bay's work, in working order",
    "crane_starts": "The bay at which each crane stands when the vessel is ready",
}
LINEUP_TITLE = "Vessels. Those at one berth are served in this order"
TERMS = {
    "label": "Its name in the results. Empty: the term",
    "vessels": "Only these, with commas. Empty: all",
    "contractors": "Only these, with commas. Empty: all",
}
BAY_ROWS = {
    "bay": "The ship's own number, as on its stowage plan",
    "containers": "Moves, where discharge and load are not told apart",
    "discharge": "Moves off the ship, deck and hold together",
    "discharge_deck": "Moves off the deck",
    "discharge_hold": "Moves out of the hold",
    "load": "Moves onto the ship, hold and deck together",
    "load_hold": "Moves into the hold",
    "load_deck": "Moves onto the deck",
}
"""The columns of a Workload sheet with a row for each bay, in working order."""
BAY_ROWS_TITLE = "Containers to move. Each bay is worked from the left column to the right"
BAY_ROWS_NAME_HINT = "A row for each bay, in any order"
BOW_WITH_BAY_ROWS = "Where the lowest bay number lies: left (the default) or right"
OWN_COLUMN = "Your own, for terms that read it"
OFFER = "Its price, if it offers"
OPTIONS = {
    "cost": "Such as 220/h. A plain number is for each period, move or gang, as the term says",
    "hours": "Every day, such as 12:00-12:30. Several take commas",
    "weekdays": "Only on these: sat, sun. Empty: all",
    "from": "Once, from a time such as 2026-03-02 14:00",
    "to": "Until. Empty: to the end of the plan",
    "cranes": "Only these, with commas. Empty: all",
    "bays": "Only these, with commas. Empty: all",
}
"""Of the bundled terms. The others are explained by their term."""
YES_OR_NO = ("yes", "no")
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
NAME_HINTS = {
    "contractors": "A name of its own",
    "vessels": "A name of its own for each call",
    "workload": "A row ends with the ship's last bay. Write 0 for a bay without work",
    "offers": "A contractor without an offer cannot get the vessel",
    "terms": "The sheet Guide explains each. Give each option a column",
    "lots": "A row for each lot",
    "crane_starts": "Cranes count from the left. One that is free, or empty, begins anywhere",
}
GUIDE = (
    ("1", "Type over the made-up example on the other sheets. Add and delete rows as you need."),
    ("2", "Run: qcasp solve THIS.xlsx --report plan.html --output work.xlsx"),
    ("3", "Hand out plan.html and work.xlsx, each crane's work. --no-prices leaves money out."),
    ("Order", "Each contractor takes one vessel at most, and contractors cannot pass each other."),
)
LINEUP_GUIDE = {
    "Order": "Berths and contractors serve vessels in turn, and contractors cannot pass each other."
}
BAY_ROWS_GUIDE = {
    "A ship": "Add a row under Vessels and one under Offers, and its bays under Workload.",
    "A bay": "Add a row under Workload. A hatch that is left out between two others is empty.",
    "A crane": "Add its name to its contractor's Crane names, where it stands on the rail.",
}
STOPPAGE_GUIDE = {
    "A break": "Add a row under Terms: no_work, with a Label of its own and Hours.",
    "A breakdown": "Add a row under Terms: no_work, with a Label of its own, From, To and Cranes.",
    "A new plan": 'Run: qcasp replan THIS.xlsx work.xlsx --from "Mon 14:00" --output work-2.xlsx',
}
END_OF_GUIDE = {
    "Bayplans": "In place of Workload, name BAPLIE or MOVINS files, relative to this one, under "
    "Vessels in the columns Arrival bayplan and Departure bayplan, with this Port's code.",
    "Your own": "Titles, totals, formulas, other sheets and columns named Notes are welcome.",
    "Lists": "Hours, Weekdays, Cranes and Bays take commas. Other lists go in square brackets.",
    "More": "The planner's guide (docs/planning.md) leads from the first plan to a breakdown.",
    "Terms": "These can be chosen on the sheet Terms:",
}
