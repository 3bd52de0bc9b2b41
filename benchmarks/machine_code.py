"""Counts the vector instructions in the simulator's hot kernels, compiled afresh.

The exit status is 1 if a kernel that should have them has none.
"""

import os
import platform
import re
import sys
import tempfile
from importlib import import_module

# Arithmetic on whole registers. Moves and bitwise operations also serve scalars, so do not count.
PACKED = {
    "x86_64": r"\bv?(?:(?:add|sub|mul|div|sqrt|min|max|cmp[a-z]*)pd|p(?:add|sub|sll|srl|sra)q)\s",
    "aarch64": r"\b(?:f?add|f?sub|fmul|fdiv|fsqrt|fcmgt|shl|ushr|sshr)(?:\.2d\s|\s+v\d+\.2d)",
}
PACKED["arm64"] = PACKED["aarch64"]
# By module and name: whether it should have vector instructions.
KERNELS = {
    ("sampling.lanes", "fill_uniform"): True,
    ("sampling.lanes", "to_exponential"): True,
    ("sampling.normal", "to_normal"): True,
    ("sampling.normal", "exponentiate"): True,
    ("recursions.single", "_sum"): True,
    ("recursions.convoy", "_sum"): True,
    ("tallies.histogram", "_add"): True,
    ("tallies.delays", "_count_longer"): True,
    ("recursions.lindley", "_serve"): False,
    ("recursions.kiefer_wolfowitz", "_serve"): False,
    ("recursions.convoy", "_depart"): False,
}


def _compile() -> None:
    time = {"type": "lognormal", "mean": 1, "scv": 1}
    station = {"arrivals": {"rate": 0.5}, "service": time}
    for model in (
        {"kind": "queue", **station},
        {"kind": "queue", "servers": 2, **station},
        {"kind": "network", "stations": [{"name": "only", **station}]},
    ):
        request = {"model": model, "seed": 1, "percentiles": [90], "thresholds": [1]}
        import_module("solvers.operations").run("simulate", request)


def own_assembly(module: str, name: str) -> str:
    """A kernel's machine code, without its wrappers and the functions that it calls."""
    kernel = getattr(import_module(f"solvers.simulation.{module}"), name)
    [compiled] = kernel.overloads.values()
    after = compiled.library.get_asm_str().split(f"{compiled.fndesc.mangled_name}:", 1)[1]
    return str(re.split(r"^_+(?:ZN|NRT)\S*:", after, maxsplit=1, flags=re.MULTILINE)[0])


def main() -> int:
    if platform.machine() not in PACKED:
        sys.exit(f"The vector instructions of {platform.machine()} are not known.")
    # Cached kernels keep no assembly, and the cache is chosen when the solvers are imported.
    with tempfile.TemporaryDirectory() as empty:
        os.environ["SOJOURN_CACHE_DIR"] = empty
        _compile()
    print("| Kernel | Packed instructions | Expected |\n|---|---|---|")
    missing = False
    for (module, name), expected in KERNELS.items():
        count = len(re.findall(PACKED[platform.machine()], own_assembly(module, name)))
        missing |= expected and not count
        print(f"| `{module}.{name}` | {count} | {'vector' if expected else 'scalar'} |")
    return int(missing)


if __name__ == "__main__":
    sys.exit(main())
