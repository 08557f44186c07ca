# The built-in fragments of the physical model, as `name: SMILES`. docs/patterns.md explains the notation.

# Connectors. Methylene must come first.
methylene: "*C*"
p-phenylene: "*c1ccc(*)cc1"
m-phenylene: "*c1cc(*)ccc1"
amide: "*C(=O)N*"
reversed amide: "*NC(=O)*"
alkyne: "*C#C*"
ether: "*O*"

# Branch points.
benzene-1,3,5: "*c1cc(*)cc(*)c1"
methine: "*C(*)*"
amine: "*N(*)*"

# Patterns. Of those that suit a site, the earlier are preferred.
amide donor: "*C(=O)N([H:1])*"
urea donor: "*N([H:1])C(=O)N([H:1])*"
carbonyl acceptor: "*C(=[O:1])N*"
pyridine-2,6 acceptor: "*c1[n:1]c(*)ccc1"
ether acceptor: "*C[O:1]C*"
pyridine-3,5 acceptor: "*c1c[n:1]cc(*)c1"
benzene stack: "*[c:1]1[c:1](*)[c:1](*)[c:1](*)[c:1](*)[c:1]1*"
