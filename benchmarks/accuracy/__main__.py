"""Measure the errors of approximate methods: python -m benchmarks.accuracy [FAMILY ...]"""

import argparse
import json

from benchmarks.accuracy import page, study

REPORTED_MODELS = 220
# Methods are developed on one seed's models, and their errors are reported on another's.
TUNING_SEED, REPORTING_SEED = 1, 2


def main() -> None:
    families = page.all_families()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="FAMILY", help=", ".join(families))
    parser.add_argument("--tune", type=int, metavar="N", help="try N other models; store nothing")
    parser.add_argument("--page", action="store_true", help="only rewrite docs/accuracy.md")
    options = parser.parse_args()
    if options.page:
        page.PAGE.write_text(page.current_page(), encoding="utf-8")
        return
    for name in options.names or families:
        family = families[name]
        seed = TUNING_SEED if options.tune else REPORTING_SEED
        trials = list(study.trials(family, options.tune or REPORTED_MODELS, seed))
        summary = study.summary(family, trials)
        print(page.section(family, summary))
        print_worst(family, trials)
        if not options.tune:
            page.STUDIES.mkdir(exist_ok=True)
            (page.STUDIES / f"{name}.json").write_text(json.dumps(summary, indent=1) + "\n")


def print_worst(family: study.Family, trials: list[study.Trial]) -> None:
    for method in family.methods:
        answered = [trial for trial in trials if isinstance(trial.errors[method], dict)]
        answered.sort(key=lambda trial: -abs(trial.errors[method].get("mean_response_time", 0)))
        for trial in answered[:3]:
            errors = {name: round(error, 3) for name, error in trial.errors[method].items()}
            print(f"{method}, load {trial.load:.2f}, {errors}: {json.dumps(trial.model)}")


main()
