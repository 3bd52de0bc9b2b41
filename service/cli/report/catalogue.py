"""The list of methods."""

from service.cli.report.measures import Measures
from service.cli.report.page import GAP, Page


def write(page: Page, answer: Measures) -> None:
    for method in answer["methods"]:
        page.heading("{name} ({kind}, {accuracy})".format(**method))
        page.say(f"Needs {method['needs']}.", indent=GAP)
        page.say(f"Gives {method['gives']}.", indent=GAP)
        if page.everything:
            page.say(
                f"Covers {', '.join(method['covers']) or 'the plain model alone'}.", indent=GAP
            )
            page.say(f"From {method['literature']}.", indent=GAP)
    if not page.everything:
        page.note_left_out("the features that each covers, and its literature")
