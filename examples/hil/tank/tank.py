import json, sys

level, inflow, seconds = 0.0, 0.0, 0.0
hello = json.loads(sys.stdin.readline())
print(json.dumps({"type": "hello", "protocol": 1}), flush=True)
for message in map(json.loads, sys.stdin):
    if message["type"] == "tick":
        level += (inflow - level) * (message["tick"] * hello["tickSeconds"] - seconds)
        seconds, inflow = message["tick"] * hello["tickSeconds"], message["signals"]["inflow"]
        print(json.dumps({"type": "write", "signals": {"level": level}}))
        print(json.dumps({"type": "advance"}), flush=True)
