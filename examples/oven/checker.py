import sys

for line in sys.stdin:
    heat, minutes = map(float, line.split())
    if heat + 3 * minutes < 300:
        print("fail baked", flush=True)
    elif heat + minutes > 222:
        print("fail not_burnt", flush=True)
    elif 6 * minutes - heat > 90:
        print("fail moist", flush=True)
    else:
        print("pass", flush=True)
