"""The event engine: compiled mechanisms, one to a file, over the records of `records.py`.

`loop.py` takes one small step at a time, so no mechanism calls back into another. A step leaves
its sequel in `control`, or marks a desk as unsettled. `inlining.py`, `by_reference.py` and
`plain.py` say how all this is compiled, and hold no mechanism.
"""
