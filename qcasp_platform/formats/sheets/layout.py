"""The sheets of an instance, and what each column means to a planner."""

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
OPEN_OFFER = FREE_CRANE = "free"

TITLES = {
    "settings": "The planning horizon, and how close cranes may work",
    "contractors": "Contractors, in their order along the quay from left to right",
    "vessels": "Vessels, in their order along the quay from left to right",
    "workload": "Containers to move in each bay, from left to right",
    "offers": "What each contractor asks for the whole vessel",
    "terms": "What counts as cost: one rule a row",
    "lots": "The parts of each bay's work, in working order",
    "crane_starts": "The bay at which each crane stands when the vessel is ready",
}
LINEUP_TITLE = "Vessels. Those at one berth are served in this order"
SETTINGS = {
    "name": "Shown on the plan.",
    "start": "When period 1 begins. With it, Ready and Due may be dates and times.",
    "time_zone": "Such as Europe/Amsterdam. Clock times then follow summer time.",
    "period": "The length of a period, such as 1 min.",
    "period_hours": "The length of a period, in hours.",
    "periods": "How many periods the plan may use.",
    "currency": "A label for all amounts.",
    "shifts": "When each shift begins, such as 06:00, 14:00, 22:00. Plain numbers are periods.",
    "safety_margin": "Free bays between two working cranes.",
    "idle_cranes": "on_rail: idle cranes take room between working ones. ignored: they take none.",
    "travel_time": "To gantry one bay, such as 20 s. A plain number is periods.",
    "setup_time": "Lost at each change of bay, such as 4 min. A plain number is periods.",
    "whole_lots": "yes: one crane works each lot, and stays until it is done.",
    "changeover": "With berths: between two vessels served in turn. A plain number is periods.",
    "extra_sheets": "Which of the sheets Lots and Crane starts are read.",
    "format": "Leave as it is.",
}
SETTINGS_IF_USED = (
    "time_zone",
    "period",
    "shifts",
    "travel_time",
    "setup_time",
    "whole_lots",
    "changeover",
    "extra_sheets",
)
HINTS_WITH_UNITS = {
    "periods": "How long the plan may take, such as 30 h.",
    "rate": "Containers that one crane moves, such as 27/h",
    "tardiness_cost": "While late, such as 3500/h",
    "earliness_income": "While early, such as 400/h",
    "berth_cost": "While at the berth, such as 1100/h",
}
CONTRACTORS = {
    "cranes": "How many quay cranes it has",
    "rate": "Containers that one crane moves in one period",
    "crane_names": "From left to right, with commas: QC05, QC06",
}
COLUMNS_IF_USED = ("crane_names", "berth")
VESSELS = {
    "berth": "Its place along the quay: 1 is on the left",
    "ready": "When work may begin: a period, or a date and time",
    "due": "When work should end: a period, or a date and time",
    "tardiness_cost": "For each period late",
    "earliness_income": "For each period early",
    "berth_cost": "For each period at the berth",
    "bay_numbers": "The ship's own, if you like: 2 6 10",
    "arrival_bayplan": "In place of a Workload row: a BAPLIE file with the discharge",
    "departure_bayplan": "A BAPLIE file with the load",
    "port": "This port in the bayplans: NLRTM",
    "bow": "With bayplans: left (the default) or right",
}
LOTS = {
    "bay": "The ship's own number, if it has Bay numbers",
    "containers": "A bay's lots add up to its workload",
    "lot": "A name, if you like: discharge deck",
}
TERMS = {
    "label": "Its name in the results. Empty: the term",
    "vessels": "Only these, with commas. Empty: all",
    "contractors": "Only these, with commas. Empty: all",
}
NAME_HINTS = {
    "workload": "A row ends with the ship's last bay. Write 0 for a bay without work",
    "offers": "An empty cell: no offer, so that contractor cannot get the vessel",
    "terms": "`qcasp plugins` lists the terms. Give each option a column",
    "crane_starts": "Cranes count from the left. One that is free, or empty, begins anywhere",
}
GUIDE = (
    ("1", "Type over the example on the other sheets. Add and delete rows as you need."),
    ("2", "Run: qcasp solve THIS.xlsx --report plan.html --output work.xlsx"),
    ("3", "Hand out plan.html, the picture, and work.xlsx, the work list of each crane."),
    ("Order", "Each contractor takes one vessel at most, and contractors cannot pass each other."),
    ("Bayplans", "Name BAPLIE files under Vessels, relative to this file, in place of Workload."),
    ("Your own", "Titles, totals, formulas, other sheets and columns named Notes are welcome."),
    ("Lists", "An option with several values goes in square brackets: [sat, sun]"),
    ("More", "The planner's guide (docs/planning.md) shows how to plan to the minute."),
)
LINEUP_GUIDE = {
    "Order": "Berths and contractors serve vessels in turn, and contractors cannot pass each other."
}
