"""Short ways to write open networks."""


def stop(name, mean, rate=None, **fields):
    entry = {"arrivals": {"rate": rate}} if rate else {}
    return {"name": name, "service": {"mean": mean}, **entry, **fields}


def opened(*stations, **fields):
    return {"kind": "network", "stations": list(stations), **fields}


def visitor(name, entry, rate, **fields):
    return {"name": name, "arrivals": {entry: {"rate": rate}}, **fields}
