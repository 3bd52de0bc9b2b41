"""The service's advice names what is on the page, and no routes or parameters."""

COLUMNS = "under “Columns and dates”"
CASES = {
    "Send the model to /v1/simulate.": "Go by the simulation.",
    "Add servers, or send the model to /v1/simulate.": "Add servers, or go by the simulation.",
    "/v1/simulate can estimate them.": "The simulation estimates them.",
    "Check with `convolution` or /v1/simulate.": "Check it against the simulation.",
    'To check them, add "verify": true.': "Check them against the simulation.",
    'To check, add "verify": true.': "Check it against the simulation.",
    "`verify` simulates that.": "The simulation allows for that.",
    "A fit that /v1/solve can use.": "A fit that the formulas can use.",
    'There is no station "/v1/solve".': 'There is no station "/v1/solve".',
    "Give `servers` in the query.": "Give “Servers on duty”.",
    "Say which in the query, as in end=Done.": f"Say which {COLUMNS}, such as Done.",
    "Name another column in the query (arrival=, start=).": f"Name another column {COLUMNS}.",
    "Name its column in the query, as date=.": f"Name its column {COLUMNS}.",
    "Must be above 0, not -0.05.": "Must be above 0.",
    "Must be at least 1e-50, not 1e-60.": "Must be at least 1e-50, not 1e-60.",
}


def test_messages_are_put_in_the_terms_of_the_page(tab):
    reworded = tab.page.evaluate(
        """async (texts) => texts.map((await import("./web/lib/prose.js")).reworded)""", list(CASES)
    )
    assert reworded == list(CASES.values())
