name: An election that converges
group: The paper's executions
description: >
  The run that Devismes, Tixeuil and Yamashita (2007) describe for their Figure 2, on one of the trees
  that fit their account. Press [→] four times: P8 and then P2 claim the lead and give it up, and P5
  keeps it. Rewind with [←] and see whether you can get another node elected.
topology:
  nodes: [P1, P2, P3, P4, P5, P6, P7, P8]
  edges: [[P1, P2], [P2, P3], [P3, P5], [P4, P5], [P5, P6], [P5, P7], [P6, P8]]
algorithm: tree-leader
daemon: distributed
initial:
  par: [P2, P1, P2, P5, P7, P8, P5, P6]
steps:
  - [P6, P8]
  - [P2, P8]
  - [P3, P5]
  - [P2, P5]
watch:
  leaders: count(p for p in nodes if p.leader)
