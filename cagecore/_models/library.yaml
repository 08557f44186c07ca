# The links of the physical model, as `SMILES: how often it is drawn`. Methylene must come first.
# Rings, walls and patterns are cut from `_blocks/library.yaml`. docs/patterns.md explains the notation.
"*C*": 30
"*C#C*": 8
"*C(=O)N*": 5
"*NC(=O)*": 5
"*NC(=O)N*": 3
"*O*": 3
