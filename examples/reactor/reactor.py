import sys
from math import exp

for line in sys.stdin:
    heat, catalyst = map(float, line.split())
    rate = catalyst**0.5 * exp((heat - 90) / 20)
    tar = 0.04 * exp((heat - 80) / 15) + 0.05 * catalyst
    checks = {"finishes": rate > 0.8, "stays_cool": rate < 2.5, "clear": tar < 0.25}
    failed = [name for name, passed in checks.items() if not passed]
    product = 100 * (1 - exp(-rate)) * exp(-tar)
    print("fail" if failed else "pass", *failed, f"yield={product:.1f}", flush=True)
