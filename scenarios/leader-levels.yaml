name: Election with unbounded levels
group: Graph problems
description: >
  After Altisen, Cournier, Devismes, Durand and Petit (2017). Nodes join the tree of the least
  identifier, which may belong to nobody. A tree with a faulty root freezes from the top (EB), reports
  from the leaves (EF) and dissolves. Press [e], give a node the identifier 0, and watch that happen.
params:
  n: 3
topology: chain(n)
algorithm:
  inputs:
    uid: id + 1
  variables:
    idR: 0..N
    par: neighbor or self
    level: 0.. from 0..1
    status: [C, EB, EF]
  define:
    GoodIdR(f): idR >= f.idR and idR < uid
    GoodLevel(f): idR == f.idR implies level == f.level + 1
    GoodStatus(f): >
      (status == EB implies f.status == EB) and (status == EF implies f.status != C)
      and (status == C implies f.status != EF)
    KinshipOk(f): GoodIdR(f) and GoodLevel(f) and GoodStatus(f)
    Children: q for q in neighbors if q.par == self
    AbRoot: if par == self then (level, idR) != (0, uid) or status != C else not KinshipOk(par)
    Allowed: all(not q.KinshipOk(self) implies q.status != C for q in Children)
    Min: argmin((q.idR, q.level, q.uid) for q in neighbors if q.status == C)
    leader: idR == uid
  priority: ordered
  actions:
    Freeze: status == C and (AbRoot or par.status == EB) -> status := EB
    Report: status == EB and all(q.status == EF for q in Children if q.KinshipOk(self)) -> status := EF
    Reset: status == EF and AbRoot and Allowed -> status := C; par := self; idR := uid; level := 0
    Join: >
      status == C and Min != none and Min.idR < idR and Allowed
      -> par := Min; idR := par.idR; level := par.level + 1
  legitimate:
    no node is enabled: terminal
    all know the least uid: all(p.idR == min(q.uid for q in nodes) for p in nodes)
  badges: [leader]
