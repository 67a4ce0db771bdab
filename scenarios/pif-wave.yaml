name: A wave down a tree and back
group: Trees and paths
description: >
  Propagation of information with feedback, after Bui, Datta, Petit and Villain (1999). The root
  broadcasts, the leaves answer, and each node cleans up behind the wave. Press [v] for the space-time
  view and run with [r].
params:
  n: 6
topology: binary_tree(n)
daemon: distributed
algorithm:
  inputs:
    root: id == 0
    parent: if root then none else argmin(dist(q, nodes[0]) for q in neighbors)
  variables:
    phase: [clean, down, up]
  define:
    children: q for q in neighbors if q.parent == self
    called: root or parent.phase == down
    answered: all(q.phase == up for q in children)
    waiting: phase == down
  priority: ordered
  actions:
    Correct: waiting and not called -> phase := clean
    Broadcast: phase == clean and called and all(q.phase == clean for q in children) -> phase := if count(children) == 0 then up else down
    Feedback: waiting and answered -> phase := if root then clean else up
    Clean: phase == up and all(q.phase != down for q in neighbors) or phase == up and root -> phase := clean
  legitimate:
    all who wait were called: all(p.waiting implies p.called for p in nodes)
  infinitely_often: phase != clean
  badges: [waiting]
