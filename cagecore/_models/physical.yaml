# The fragments of the physical model, as `name: SMILES`. See docs/patterns.md for how to add one.
# Each * is an endpoint: a hydrogen until a path takes its place.

# Two endpoints: the way in, then the way out. Methylene must come first.
connectors:
  methylene: "*C*"
  p-phenylene: "*c1ccc(*)cc1"
  m-phenylene: "*c1cc(*)ccc1"
  amide: "*C(=O)N*"
  reversed amide: "*NC(=O)*"
  alkyne: "*C#C*"
  ether: "*O*"

# Three endpoints.
branch_points:
  benzene-1,3,5: "*c1cc(*)cc(*)c1"
  methine: "*C(*)*"
  amine: "*N(*)*"

# Two or more endpoints. :1 marks the atoms that bind: hydrogens on N or O to donate, one N or O to
# accept, or an aromatic ring to stack. Of the patterns that suit a site, the earlier are preferred.
patterns:
  amide donor: "*C(=O)N([H:1])*"
  urea donor: "*N([H:1])C(=O)N([H:1])*"
  carbonyl acceptor: "*C(=[O:1])N*"
  pyridine-2,6 acceptor: "*c1[n:1]c(*)ccc1"
  ether acceptor: "*C[O:1]C*"
  pyridine-3,5 acceptor: "*c1c[n:1]cc(*)c1"
  benzene stack: "*[c:1]1[c:1](*)[c:1](*)[c:1](*)[c:1](*)[c:1]1*"
