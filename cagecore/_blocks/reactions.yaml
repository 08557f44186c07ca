# Reactive groups. The atoms with the lowest map numbers are the anchors, which belong to the block's core.
# An atom with no map number leaves in the reaction. Each reaction joins a group numbered from 1 to one from 11.
# The model is a small molecule with the group, which stands in for a block while links are sampled.
groups:
  amine: {smarts: "[#6;!$(C=[O,N,S]):1]-[NX3H2:2]", model: CN}
  secondary amine: {smarts: "[CX4:1]-[NX3H1:3]-[CX4:2]", anchors: 2, model: CNC}
  phenol: {smarts: "[c:1]-[OX2H1:2]", model: Oc1ccccc1}
  catechol: {smarts: "[OX2H1:3]-[c:1]:[c:2]-[OX2H1:4]", anchors: 2, model: Oc1ccccc1O}
  azide: {smarts: "[#6:1]-[NX2:2]=[N+:3]=[N-:4]", model: "CN=[N+]=[N-]"}
  aldehyde: {smarts: "[#6:11]-[CX3H1:12]=O", model: CC=O}
  acid: {smarts: "[#6:11]-[CX3:12](=[O:13])-[OX2H1,ClX1]", model: CC(=O)O}  # or its chloride
  isocyanate: {smarts: "[#6:11]-[NX2:12]=[C:13]=[O:14]", model: CN=C=O}
  halide: {smarts: "[#6:11]-[CX4H2:12]-[Cl,Br,I;X1]", model: CCBr}
  alkyne: {smarts: "[#6:11]-[CX2:12]#[CX2H1:13]", model: CC#C}
  boronic acid: {smarts: "[#6:11]-[BX3:12](-[OX2H1])-[OX2H1]", model: CB(O)O}
  # These take part in no reaction, but spoil some.
  alcohol: {smarts: "[CX4:1]-[OX2H1:2]"}
  thiol: {smarts: "[#6:1]-[SX2H1:2]"}
  ketone: {smarts: "[#6:1]-[CX3:2](=O)-[#6]"}

# reversible: the closing step corrects its own errors, so that a large cage can form in one pot.
# stepwise: the finished link does not exchange, so unlike blocks can be put in one after another.
# steps: of the one-pot route. cleaved_in: the solvents that the link does not survive.
# interfering: groups that neither precursor may carry, beside its partner's.
reactions:
  imine:
    groups: [amine, aldehyde]
    product: "[*:1]-[N:2]=[C:12]-[*:11]"
    reversible: true
    stepwise: false
    steps: 1
    cleaved_in: [water]
    interfering: [isocyanate, halide, thiol]
  imine, reduced:
    groups: [amine, aldehyde]
    product: "[*:1]-[N:2]-[C:12]-[*:11]"
    reversible: true
    stepwise: true
    steps: 2
    cleaved_in: []
    interfering: [isocyanate, halide, thiol, ketone]
  amide:
    groups: [amine, acid]
    product: "[*:1]-[N:2]-[C:12](=[O:13])-[*:11]"
    reversible: false
    stepwise: true
    steps: 1
    cleaved_in: []
    interfering: [secondary amine, aldehyde, isocyanate, halide, alcohol, phenol, thiol]
  urea:
    groups: [amine, isocyanate]
    product: "[*:1]-[N:2]-[C:13](=[O:14])-[N:12]-[*:11]"
    reversible: false
    stepwise: true
    steps: 1
    cleaved_in: []
    interfering: [secondary amine, aldehyde, acid, halide, thiol]
  ether:
    groups: [phenol, halide]
    product: "[*:1]-[O:2]-[C:12]-[*:11]"
    reversible: false
    stepwise: true
    steps: 1
    cleaved_in: []
    interfering: [amine, secondary amine, acid, isocyanate, boronic acid, thiol]
  amine alkylation:  # of secondary amines only: a primary one would react twice
    groups: [secondary amine, halide]
    product: "[*:1]-[N:3](-[*:2])-[C:12]-[*:11]"
    reversible: false
    stepwise: true
    steps: 1
    cleaved_in: []
    interfering: [amine, phenol, acid, aldehyde, isocyanate, thiol]
  triazole:  # copper-catalysed, so the 1,4-isomer
    groups: [azide, alkyne]
    product: "[*:1]-[N+0:2]1-[N+0:3]=[N+0:4]-[C:12](-[*:11])=[C:13]1"
    reversible: false
    stepwise: true
    steps: 1
    cleaved_in: []
    interfering: [thiol, boronic acid, isocyanate]
  boronate ester:
    groups: [catechol, boronic acid]
    product: "[*:1]1:[*:2]-[O:4]-[B:12](-[*:11])-[O:3]-1"
    reversible: true
    stepwise: false
    steps: 1
    cleaved_in: [water, methanol, octanol]
    interfering: [amine, secondary amine, alcohol, isocyanate]
