name: An election that oscillates for ever
group: The paper's executions
description: >
  The chain of four from Figure 3 of Devismes, Tixeuil and Yamashita (2007). The two halves mirror
  each other and the synchronous daemon keeps them so. Press [→] twice to be back at the start. Then
  press [d] for another daemon and break the symmetry by firing one node alone.
topology: chain(4)
algorithm: tree-leader
daemon: synchronous
initial:
  par: [p1, p0, p3, p2]
watch:
  leaders: count(p for p in nodes if p.leader)
