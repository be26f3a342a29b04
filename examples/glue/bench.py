"""Stands in for a person at a bench: fills in the open rows of a sheet."""

import csv
import sys


def failed_checks(heat: float, minutes: float) -> list[str]:
    passes = {
        "cured": heat + 2 * minutes >= 190,
        "not_scorched": heat + 3 * minutes <= 280,
        "no_bubbles": heat - 0.2 * minutes <= 135,
    }
    return [name for name, passed in passes.items() if not passed]


with open(sys.argv[1], encoding="utf-8", newline="") as sheet:
    rows = list(csv.DictReader(sheet))
for row in rows:
    if row["failed"] == "open":
        failed = failed_checks(float(row["heat"]), float(row["minutes"]))
        row["failed"] = " ".join(failed) or "pass"
with open(sys.argv[1], "w", encoding="utf-8", newline="") as sheet:
    writer = csv.DictWriter(sheet, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
