# Precursors that are sold or published, by what they offer a guest, as `name: SMILES`.
# This list is model-compiled, from recall of catalogues and of the literature on cages and receptors.
# No entry was checked against a supplier: look a compound up before you plan on it.

# Three or four reactive groups: the roofs and corners of cages.
hub:
  1,3,5-tris(aminomethyl)benzene: NCc1cc(CN)cc(CN)c1
  1,3,5-tris(aminomethyl)-2,4,6-trimethylbenzene: Cc1c(CN)c(C)c(CN)c(C)c1CN
  1,3,5-tris(aminomethyl)-2,4,6-triethylbenzene: CCc1c(CN)c(CC)c(CN)c(CC)c1CN
  tris(2-aminoethyl)amine (tren): NCCN(CCN)CCN
  tris(3-aminopropyl)amine: NCCCN(CCCN)CCCN
  cis,cis-cyclohexane-1,3,5-triamine: N[C@H]1C[C@@H](N)C[C@@H](N)C1
  1,1,1-tris(aminomethyl)ethane: CC(CN)(CN)CN
  1,3,5-tris(4-aminophenyl)benzene: Nc1ccc(-c2cc(-c3ccc(N)cc3)cc(-c3ccc(N)cc3)c2)cc1
  1,3,5-tris(3-aminophenyl)benzene: Nc1cccc(-c2cc(-c3cccc(N)c3)cc(-c3cccc(N)c3)c2)c1
  2,4,6-tris(4-aminophenyl)-1,3,5-triazine: Nc1ccc(-c2nc(-c3ccc(N)cc3)nc(-c3ccc(N)cc3)n2)cc1
  2,7,14-triaminotriptycene: Nc1ccc2c(c1)C1c3cc(N)ccc3C2c2ccc(N)cc21
  3,3',5,5'-tetrakis(aminomethyl)biphenyl: NCc1cc(CN)cc(-c2cc(CN)cc(CN)c2)c1
  3,3'',5,5''-tetrakis(aminomethyl)-p-terphenyl: NCc1cc(CN)cc(-c2ccc(-c3cc(CN)cc(CN)c3)cc2)c1
  1,3,6,8-tetrakis(aminomethyl)pyrene: NCc1cc(CN)c2ccc3c(CN)cc(CN)c4ccc1c2c34
  1,2,4,5-tetrakis(aminomethyl)benzene: NCc1cc(CN)c(CN)cc1CN
  benzene-1,3,5-tricarbaldehyde: O=Cc1cc(C=O)cc(C=O)c1
  2-hydroxybenzene-1,3,5-tricarbaldehyde: O=Cc1cc(C=O)c(O)c(C=O)c1
  2,4,6-triethylbenzene-1,3,5-tricarbaldehyde: CCc1c(C=O)c(CC)c(C=O)c(CC)c1C=O
  tris(4-formylphenyl)amine: O=Cc1ccc(N(c2ccc(C=O)cc2)c2ccc(C=O)cc2)cc1
  1,3,5-tris(4-formylphenyl)benzene: O=Cc1ccc(-c2cc(-c3ccc(C=O)cc3)cc(-c3ccc(C=O)cc3)c2)cc1
  1,3,5-tris(3-formylphenyl)benzene: O=Cc1cccc(-c2cc(-c3cccc(C=O)c3)cc(-c3cccc(C=O)c3)c2)c1
  1,3,5-tris(2-formylphenyl)benzene: O=Cc1ccccc1-c1cc(-c2ccccc2C=O)cc(-c2ccccc2C=O)c1
  1,3,5-tris(3-formyl-4-hydroxyphenyl)benzene: O=Cc1cc(-c2cc(-c3ccc(O)c(C=O)c3)cc(-c3ccc(O)c(C=O)c3)c2)ccc1O
  2,4,6-tris(4-formylphenyl)-1,3,5-triazine: O=Cc1ccc(-c2nc(-c3ccc(C=O)cc3)nc(-c3ccc(C=O)cc3)n2)cc1
  tris(5-formylpyrrol-2-yl)ethane: CC(c1ccc(C=O)[nH]1)(c1ccc(C=O)[nH]1)c1ccc(C=O)[nH]1
  biphenyl-3,3',5,5'-tetracarbaldehyde: O=Cc1cc(C=O)cc(-c2cc(C=O)cc(C=O)c2)c1
  trimesic acid: OC(=O)c1cc(C(=O)O)cc(C(=O)O)c1
  benzene-1,3,5-triacetic acid: OC(=O)Cc1cc(CC(=O)O)cc(CC(=O)O)c1
  cis,cis-cyclohexane-1,3,5-tricarboxylic acid: OC(=O)[C@H]1C[C@@H](C(=O)O)C[C@@H](C(=O)O)C1
  nitrilotriacetic acid: OC(=O)CN(CC(=O)O)CC(=O)O
  1,3,5-tris(3-carboxyphenyl)benzene: OC(=O)c1cccc(-c2cc(-c3cccc(C(=O)O)c3)cc(-c3cccc(C(=O)O)c3)c2)c1
  biphenyl-3,3',5,5'-tetracarboxylic acid: OC(=O)c1cc(C(=O)O)cc(-c2cc(C(=O)O)cc(C(=O)O)c2)c1
  1,3,5-triethyl-2,4,6-tris(isocyanatomethyl)benzene: CCc1c(CN=C=O)c(CC)c(CN=C=O)c(CC)c1CN=C=O
  1,3,5-tris(isocyanatomethyl)-2,4,6-trimethylbenzene: Cc1c(CN=C=O)c(C)c(CN=C=O)c(C)c1CN=C=O
  1,3,5-tris(bromomethyl)benzene: BrCc1cc(CBr)cc(CBr)c1
  1,3,5-tris(bromomethyl)-2,4,6-trimethylbenzene: Cc1c(CBr)c(C)c(CBr)c(C)c1CBr
  1,3,5-tris(bromomethyl)-2,4,6-triethylbenzene: CCc1c(CBr)c(CC)c(CBr)c(CC)c1CBr
  1,2,4,5-tetrakis(bromomethyl)benzene: BrCc1cc(CBr)c(CBr)cc1CBr
  2,4,6-tris[4-(bromomethyl)phenyl]-1,3,5-triazine: BrCc1ccc(-c2nc(-c3ccc(CBr)cc3)nc(-c3ccc(CBr)cc3)n2)cc1
  phloroglucinol: Oc1cc(O)cc(O)c1
  1,1,1-tris(4-hydroxyphenyl)ethane: CC(c1ccc(O)cc1)(c1ccc(O)cc1)c1ccc(O)cc1
  1,3,5-tris(3-hydroxyphenyl)benzene: Oc1cccc(-c2cc(-c3cccc(O)c3)cc(-c3cccc(O)c3)c2)c1
  cyclotriguaiacylene (a cyclotriveratrylene): COc1cc2c(cc1O)Cc1cc(OC)c(O)cc1Cc1cc(OC)c(O)cc1C2
  cyclotriphenolene: Oc1ccc2c(c1)Cc1ccc(O)cc1Cc1ccc(O)cc1C2
  cyclotricatechylene: Oc1cc2c(cc1O)Cc1cc(O)c(O)cc1Cc1cc(O)c(O)cc1C2
  2,3,6,7,10,11-hexahydroxytriphenylene: Oc1cc2c3cc(O)c(O)cc3c3cc(O)c(O)cc3c2cc1O
  1,4,7-triazacyclononane: C1CNCCNCCN1
  tripropargylamine: C#CCN(CC#C)CC#C
  1,3,5-triethynylbenzene: C#Cc1cc(C#C)cc(C#C)c1
  1,3,5-tris(propargyloxy)benzene: C#CCOc1cc(OCC#C)cc(OCC#C)c1
  1,3,5-tris(azidomethyl)benzene: "[N-]=[N+]=NCc1cc(CN=[N+]=[N-])cc(CN=[N+]=[N-])c1"
  1,3,5-tris(azidomethyl)-2,4,6-triethylbenzene: CCc1c(CN=[N+]=[N-])c(CC)c(CN=[N+]=[N-])c(CC)c1CN=[N+]=[N-]
  benzene-1,3,5-triboronic acid: OB(O)c1cc(B(O)O)cc(B(O)O)c1

# Two reactive groups on an aromatic face.
wall:
  p-xylylenediamine: NCc1ccc(CN)cc1
  m-xylylenediamine: NCc1cccc(CN)c1
  1,4-bis(aminomethyl)-2,3,5,6-tetramethylbenzene: Cc1c(C)c(CN)c(C)c(C)c1CN
  2,3,5,6-tetrafluoro-p-xylylenediamine: NCc1c(F)c(F)c(CN)c(F)c1F
  1,4-bis(aminomethyl)naphthalene: NCc1ccc(CN)c2ccccc12
  2,6-bis(aminomethyl)naphthalene: NCc1ccc2cc(CN)ccc2c1
  2,7-bis(aminomethyl)naphthalene: NCc1ccc2ccc(CN)cc2c1
  9,10-bis(aminomethyl)anthracene: NCc1c2ccccc2c(CN)c2ccccc12
  1,8-bis(aminomethyl)anthracene: NCc1cccc2cc3cccc(CN)c3cc12
  1,6-bis(aminomethyl)pyrene: NCc1ccc2ccc3c(CN)ccc4ccc1c2c34
  4,4'-bis(aminomethyl)biphenyl: NCc1ccc(-c2ccc(CN)cc2)cc1
  o-phenylenediamine: Nc1ccccc1N
  m-phenylenediamine: Nc1cccc(N)c1
  p-phenylenediamine: Nc1ccc(N)cc1
  2,4,6-trimethyl-m-phenylenediamine: Cc1cc(C)c(N)c(C)c1N
  naphthalene-2,7-diamine: Nc1ccc2ccc(N)cc2c1
  4,4'-methylenedianiline: Nc1ccc(Cc2ccc(N)cc2)cc1
  4,4'-methylenebis(2,6-dimethylaniline): Cc1cc(Cc2cc(C)c(N)c(C)c2)cc(C)c1N
  1,1-bis(4-amino-3,5-dimethylphenyl)cyclohexane: Cc1cc(C2(c3cc(C)c(N)c(C)c3)CCCCC2)cc(C)c1N
  4,4'-oxydianiline: Nc1ccc(Oc2ccc(N)cc2)cc1
  3,3''-diamino-m-terphenyl: Nc1cccc(-c2cccc(-c3cccc(N)c3)c2)c1
  4,5-diamino-9,9-dimethylxanthene: CC1(C)c2cccc(N)c2Oc2c(N)cccc21
  terephthalaldehyde: O=Cc1ccc(C=O)cc1
  isophthalaldehyde: O=Cc1cccc(C=O)c1
  tetrafluoroterephthalaldehyde: O=Cc1c(F)c(F)c(C=O)c(F)c1F
  naphthalene-2,6-dicarbaldehyde: O=Cc1ccc2cc(C=O)ccc2c1
  naphthalene-2,7-dicarbaldehyde: O=Cc1ccc2ccc(C=O)cc2c1
  anthracene-9,10-dicarbaldehyde: O=Cc1c2ccccc2c(C=O)c2ccccc12
  pyrene-2,7-dicarbaldehyde: O=Cc1cc2ccc3cc(C=O)cc4ccc(c1)c2c34
  biphenyl-4,4'-dicarbaldehyde: O=Cc1ccc(-c2ccc(C=O)cc2)cc1
  biphenyl-3,3'-dicarbaldehyde: O=Cc1cccc(-c2cccc(C=O)c2)c1
  4,4'-oxydibenzaldehyde: O=Cc1ccc(Oc2ccc(C=O)cc2)cc1
  thiophene-2,5-dicarbaldehyde: O=Cc1ccc(C=O)s1
  terephthalic acid: OC(=O)c1ccc(C(=O)O)cc1
  isophthalic acid: OC(=O)c1cccc(C(=O)O)c1
  naphthalene-2,6-dicarboxylic acid: OC(=O)c1ccc2cc(C(=O)O)ccc2c1
  naphthalene-2,7-dicarboxylic acid: OC(=O)c1ccc2ccc(C(=O)O)cc2c1
  anthracene-9,10-dicarboxylic acid: OC(=O)c1c2ccccc2c(C(=O)O)c2ccccc12
  pyrene-2,7-dicarboxylic acid: OC(=O)c1cc2ccc3cc(C(=O)O)cc4ccc(c1)c2c34
  biphenyl-3,3'-dicarboxylic acid: OC(=O)c1cccc(-c2cccc(C(=O)O)c2)c1
  4,4'-methylenedibenzoic acid: OC(=O)c1ccc(Cc2ccc(C(=O)O)cc2)cc1
  4,4'-oxydibenzoic acid: OC(=O)c1ccc(Oc2ccc(C(=O)O)cc2)cc1
  1,4-phenylenediacetic acid: OC(=O)Cc1ccc(CC(=O)O)cc1
  thiophene-2,5-dicarboxylic acid: OC(=O)c1ccc(C(=O)O)s1
  naphthalenediimide-N,N'-diacetic acid: OC(=O)CN1C(=O)c2ccc3C(=O)N(CC(=O)O)C(=O)c4ccc(C1=O)c2c34
  pyromellitic diimide-N,N'-diacetic acid: OC(=O)CN1C(=O)c2cc3C(=O)N(CC(=O)O)C(=O)c3cc2C1=O
  (naphthalene-2,7-diyldioxy)diacetic acid: OC(=O)COc1ccc2ccc(OCC(=O)O)cc2c1
  bisphenol A O,O'-diacetic acid: CC(C)(c1ccc(OCC(=O)O)cc1)c1ccc(OCC(=O)O)cc1
  bisphenol A O,O'-dibutyric acid: CC(C)(c1ccc(OCCCC(=O)O)cc1)c1ccc(OCCCC(=O)O)cc1
  1,3-phenylene diisocyanate: O=C=Nc1cccc(N=C=O)c1
  1,4-phenylene diisocyanate: O=C=Nc1ccc(N=C=O)cc1
  m-xylylene diisocyanate: O=C=NCc1cccc(CN=C=O)c1
  4,4'-methylenediphenyl diisocyanate: O=C=Nc1ccc(Cc2ccc(N=C=O)cc2)cc1
  p-xylylene dibromide: BrCc1ccc(CBr)cc1
  m-xylylene dibromide: BrCc1cccc(CBr)c1
  o-xylylene dibromide: BrCc1ccccc1CBr
  2,6-bis(bromomethyl)naphthalene: BrCc1ccc2cc(CBr)ccc2c1
  9,10-bis(chloromethyl)anthracene: ClCc1c2ccccc2c(CCl)c2ccccc12
  hydroquinone: Oc1ccc(O)cc1
  resorcinol: Oc1cccc(O)c1
  naphthalene-1,5-diol: Oc1cccc2c(O)cccc12
  naphthalene-2,7-diol: Oc1ccc2ccc(O)cc2c1
  bisphenol A: CC(C)(c1ccc(O)cc1)c1ccc(O)cc1
  benzene-1,2,4,5-tetrol: Oc1cc(O)c(O)cc1O
  2,3,6,7-tetrahydroxy-9,10-dimethyl-9,10-ethanoanthracene: CC12CCC(C)(c3cc(O)c(O)cc31)c1cc(O)c(O)cc12
  1,3-diethynylbenzene: C#Cc1cccc(C#C)c1
  1,4-diethynylbenzene: C#Cc1ccc(C#C)cc1
  1,3-diazidobenzene: "[N-]=[N+]=Nc1cccc(N=[N+]=[N-])c1"
  1,4-bis(azidomethyl)benzene: "[N-]=[N+]=NCc1ccc(CN=[N+]=[N-])cc1"
  9,10-bis(azidomethyl)anthracene: "[N-]=[N+]=NCc1c2ccccc2c(CN=[N+]=[N-])c2ccccc12"
  benzene-1,4-diboronic acid: OB(O)c1ccc(B(O)O)cc1
  benzene-1,3-diboronic acid: OB(O)c1cccc(B(O)O)c1

# Linkers whose core gives hydrogen bonds. Amide and urea links add their own.
donor:
  pyrrole-2,5-dicarbaldehyde: O=Cc1ccc(C=O)[nH]1
  pyrrole-2,5-dicarboxylic acid: OC(=O)c1ccc(C(=O)O)[nH]1
  5,5'-diformyl-meso-dimethyldipyrromethane: CC(C)(c1ccc(C=O)[nH]1)c1ccc(C=O)[nH]1
  2,2'-bipyrrole-5,5'-dicarbaldehyde: O=Cc1ccc(-c2ccc(C=O)[nH]2)[nH]1
  1,8-diaminocarbazole: Nc1cccc2c1[nH]c1c(N)cccc12
  carbazole-1,8-dicarbaldehyde: O=Cc1cccc2c1[nH]c1c(C=O)cccc12
  1,8-diethynylcarbazole: C#Cc1cccc2c1[nH]c1c(C#C)cccc12
  7,7'-diamino-2,2'-diindolylmethane: Cc1c(Cc2[nH]c3c(N)cccc3c2C)[nH]c2c(N)cccc12
  1,3-bis(3-aminophenyl)urea: Nc1cccc(NC(=O)Nc2cccc(N)c2)c1
  1,3-bis(2-aminophenyl)urea: Nc1ccccc1NC(=O)Nc1ccccc1N
  N,N'-bis(3-aminophenyl)isophthalamide: Nc1cccc(NC(=O)c2cccc(C(=O)Nc3cccc(N)c3)c2)c1
  N,N'-bis(4-hydroxyphenyl)isophthalamide: Oc1ccc(NC(=O)c2cccc(C(=O)Nc3ccc(O)cc3)c2)cc1
  N,N'-dipropargylisophthalamide: C#CCNC(=O)c1cccc(C(=O)NCC#C)c1
  2-hydroxy-5-methylisophthalaldehyde: Cc1cc(C=O)c(O)c(C=O)c1
  2,5-dihydroxyterephthalaldehyde: O=Cc1cc(O)c(C=O)cc1O
  2,3-dihydroxyterephthalaldehyde: O=Cc1ccc(C=O)c(O)c1O
  2,2'-dihydroxybiphenyl-3,3'-dicarbaldehyde: O=Cc1cccc(-c2cccc(C=O)c2O)c1O
  1,3-diaminopropan-2-ol: NCC(O)CN

# Linkers whose core takes hydrogen bonds.
acceptor:
  pyridine-2,6-dicarbaldehyde: O=Cc1cccc(C=O)n1
  pyridine-2,6-dicarboxylic acid: OC(=O)c1cccc(C(=O)O)n1
  pyridine-3,5-dicarboxylic acid: OC(=O)c1cncc(C(=O)O)c1
  2,6-diaminopyridine: Nc1cccc(N)n1
  2,6-bis(aminomethyl)pyridine: NCc1cccc(CN)n1
  2,6-bis(bromomethyl)pyridine: BrCc1cccc(CBr)n1
  2,6-diethynylpyridine: C#Cc1cccc(C#C)n1
  2,6-bis(3-aminophenyl)pyridine: Nc1cccc(-c2cccc(-c3cccc(N)c3)n2)c1
  2,4-diamino-6-methyl-1,3,5-triazine: Cc1nc(N)nc(N)n1
  2,7-diamino-1,8-naphthyridine: Nc1ccc2ccc(N)nc2n1
  1,8-naphthyridine-2,7-dicarbaldehyde: O=Cc1ccc2ccc(C=O)nc2n1
  1,8-naphthyridine-2,7-dicarboxylic acid: OC(=O)c1ccc2ccc(C(=O)O)nc2n1
  1,10-phenanthroline-2,9-dicarbaldehyde: O=Cc1ccc2ccc3ccc(C=O)nc3c2n1
  1,10-phenanthroline-2,9-dicarboxylic acid: OC(=O)c1ccc2ccc3ccc(C(=O)O)nc3c2n1
  2,9-bis(bromomethyl)-1,10-phenanthroline: BrCc1ccc2ccc3ccc(CBr)nc3c2n1
  2,2'-bipyridine-6,6'-dicarbaldehyde: O=Cc1cccc(-c2cccc(C=O)n2)n1
  2,2'-bipyridine-5,5'-dicarbaldehyde: O=Cc1ccc(-c2ccc(C=O)cn2)nc1
  acridine-4,5-dicarbaldehyde: O=Cc1cccc2cc3cccc(C=O)c3nc12
  furan-2,5-dicarbaldehyde: O=Cc1ccc(C=O)o1
  furan-2,5-dicarboxylic acid: OC(=O)c1ccc(C(=O)O)o1
  dibenzofuran-4,6-dicarbaldehyde: O=Cc1cccc2c1oc1c(C=O)cccc12
  2-methoxyisophthalic acid: COc1c(C(=O)O)cccc1C(=O)O
  methyl 2,6-bis(bromomethyl)benzoate: COC(=O)c1c(CBr)cccc1CBr
  diglycolic acid: OC(=O)COCC(=O)O
  bis(2-aminoethyl) ether: NCCOCCN
  1,2-bis(2-aminoethoxy)ethane: NCCOCCOCCN
  bis(2-bromoethyl) ether: BrCCOCCBr
  1,10-diaza-18-crown-6: C1COCCOCCNCCOCCOCCN1

# Linkers whose core does both.
donor and acceptor:
  N,N'-bis(6-aminopyridin-2-yl)isophthalamide: Nc1cccc(NC(=O)c2cccc(C(=O)Nc3cccc(N)n3)c2)n1
  N,N'-bis(2-aminophenyl)pyridine-2,6-dicarboxamide: Nc1ccccc1NC(=O)c1cccc(C(=O)Nc2ccccc2N)n1
  N,N'-bis(2-aminoethyl)pyridine-2,6-dicarboxamide: NCCNC(=O)c1cccc(C(=O)NCCN)n1
  N,N'-dipropargylpyridine-2,6-dicarboxamide: C#CCNC(=O)c1cccc(C(=O)NCC#C)n1
  2,6-bis(chloroacetamido)pyridine: ClCC(=O)Nc1cccc(NC(=O)CCl)n1
  bis(6-aminopyridin-2-yl)amine: Nc1cccc(Nc2cccc(N)n2)n1
  pyrazole-3,5-dicarbaldehyde: O=Cc1cc(C=O)[nH]n1
  pyrazole-3,5-dicarboxylic acid: OC(=O)c1cc(C(=O)O)[nH]n1
  diethylenetriamine: NCCNCCN

apolar:
  ethylenediamine: NCCN
  propane-1,3-diamine: NCCCN
  2,2-dimethylpropane-1,3-diamine: CC(C)(CN)CN
  butane-1,4-diamine: NCCCCN
  (1R,2R)-cyclohexane-1,2-diamine: N[C@@H]1CCCC[C@H]1N
  cis-cyclohexane-1,3-diamine: N[C@H]1CCC[C@@H](N)C1
  trans-cyclohexane-1,4-diamine: N[C@H]1CC[C@H](N)CC1
  piperazine: C1CNCCN1
  oxalic acid: OC(=O)C(=O)O
  dimethylmalonic acid: CC(C)(C(=O)O)C(=O)O
  fumaric acid: OC(=O)/C=C/C(=O)O
  glutaric acid: OC(=O)CCCC(=O)O
  adamantane-1,3-dicarboxylic acid: OC(=O)C12CC3CC(C1)CC(C(=O)O)(C3)C2
  1,2-dibromoethane: BrCCBr
  1,3-dibromopropane: BrCCCBr
  1,4-dibromobut-2-yne: BrCC#CCBr

# Without their counter-ions.
cationic:
  3,5-dicarboxy-1-methylpyridinium: C[n+]1cc(C(=O)O)cc(C(=O)O)c1
  3,5-diethynyl-1-methylpyridinium: C[n+]1cc(C#C)cc(C#C)c1
  1,3-bis(carboxymethyl)imidazolium: OC(=O)Cn1cc[n+](CC(=O)O)c1
  1,3-dipropargylimidazolium: C#CCn1cc[n+](CC#C)c1
  1,3-bis(4-formylphenyl)imidazolium: O=Cc1ccc(-n2cc[n+](-c3ccc(C=O)cc3)c2)cc1
  dimethyldipropargylammonium: C#CC[N+](C)(C)CC#C
