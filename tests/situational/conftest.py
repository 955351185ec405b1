import pytest

SHEETS = {
    "Events": """ID | Probability
                 A  | 0.1
                 B  | 0.1
                 C  | 0.05""",
    "Gates": """ID   | Type | Inputs
                TOP  | AND  | PAIR, C
                PAIR | OR   | A, B""",
    "Predictions": """Accident | Start      | Interval | Threshold | Alarm margin | Horizon
                      TOP      | 2026-01-01 | 2000 h   | 0.002     | 0.2          |""",
    "Monitored units": """Unit | Hours run | Utilisation | Law     | Scale | Shape
                          A    | 8000      | 0.8         | Weibull | 60000 | 1.8
                          B    | 9000      | 0.5         | DM      | 50000 | 0.7""",
    "Situation factors": """Factor | Level
                            mode   | rated
                            mode   | forced
                            water  | clear
                            water  | silty
                            care   | planned
                            care   | overdue""",
    "Amendments": """Unit | Factor | Level   | Amendment
                          | mode   | rated   | 0.5
                          | mode   | forced  | 2
                          | water  | clear   | 0.3
                          | water  | silty   | 1.2
                          | care   | planned | 0.2
                          | care   | overdue | 0.6""",
}


@pytest.fixture(scope="session")
def sheets():
    """Gives (A or B) and C, with A the worked example; sheets may be replaced, and rows added."""

    def make(*timeline, **others):
        given = SHEETS | {name.replace("_", " "): text for name, text in others.items()}
        given["Timeline"] = "\n".join(["Date | Action | Unit | Factor | Level", *timeline])
        return {name: text for name, text in given.items() if text is not None}

    return make
