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
    "terms": "What counts as cost, and what is forbidden: one rule a row",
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
    "stowage_bays": "yes: under Workload, bays 1, 2 and 3 make hatch 2. no: each is a hatch.",
    "twin_lifts": "yes: in bayplans, two 20-foot boxes end to end are one move.",
    "restows": "yes: in bayplans, a box that changes its cell is one move off and one on.",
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
    "stowage_bays",
    "twin_lifts",
    "restows",
    "extra_sheets",
)
HINTS_WITH_UNITS = {
    "periods": "How long the plan may take, such as 30 h.",
    "rate": "Containers that one crane moves, such as 27/h",
    "tardiness_cost": "While late, such as 3500/h",
    "earliness_income": "While early, such as 400/h",
    "berth_cost": "From Ready until done, such as 1100/h",
}
CONTRACTORS = {
    "cranes": "How many quay cranes it has",
    "rate": "Containers that one crane moves in one period",
    "crane_names": "From left to right, with commas: QC05, QC06",
}
COLUMNS_IF_USED = ("crane_names", "berth", "twin_lifts", "restows")
VESSELS = {
    "berth": "Its place along the quay: 1 is on the left",
    "ready": "When work may begin: a period, or a date and time",
    "due": "When work should end: a period, or a date and time",
    "tardiness_cost": "For each period late",
    "earliness_income": "For each period early",
    "berth_cost": "For each period at the berth",
    "bay_numbers": "The ship's own, if you like: 2 6 10",
    "arrival_bayplan": "In place of Workload: a BAPLIE or MOVINS with the discharge",
    "departure_bayplan": "A BAPLIE or MOVINS with the load",
    "port": "This port in the bayplans: NLRTM",
    "bow": "With bayplans: left (the default) or right",
    "twin_lifts": "Where it differs from the setting",
    "restows": "Where it differs from the setting",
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
FLAGS = ("whole_lots", "stowage_bays", "twin_lifts", "restows")
CHOICES = {
    "idle_cranes": ("on_rail", "ignored"),
    "bow": ("left", "right"),
    **dict.fromkeys(FLAGS, YES_OR_NO),
}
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
