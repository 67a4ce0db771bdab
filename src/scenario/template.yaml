name: A scenario to start from
description: >
  Every node learns its distance from the root. Change anything below; the explorer reloads the file
  each time you save it.

# Named values. Override one with --set n=7.
params:
  n: 5

# ring(n), chain(n), star(n), complete(n), binary_tree(n), grid(w, h), torus(w, h), hypercube(d),
# random_tree(n, seed), random_graph(n, p, seed), a file such as net.dot, or {edges: [[a, b], [b, c]]}.
topology: ring(n)

# central, distributed, synchronous or locally-central.
daemon: central

algorithm:
  # The same at every node. They may use params, N, max_degree and diameter.
  constants:
    far: diameter

  # Fixed for each node. They may use id and degree.
  inputs:
    root: id == 0

  # bool, LOW..HIGH, [symbol, ...], neighbor, or neighbor or none.
  variables:
    d: 0..far

  # Macros and predicates of one node. `d` is its own variable, and `q.d` is that of node q.
  define:
    wanted: if root then 0 else min(far, 1 + min(q.d for q in neighbors))
    wrong: d != wanted

  # LABEL: GUARD -> STATEMENTS. An action reads its node and the neighbors, and writes its node.
  # A statement may draw with coin(), coin(0.3) or random(0..far).
  actions:
    Fix: wrong -> d := wanted

  # What the system should converge to. This may look at every node.
  legitimate:
    every distance is right: all(p.d == dist(nodes[0], p) for p in nodes)

  # Predicates to mark on the drawing.
  badges: [wrong]

# For each variable: a list in node order, one value for all, {p2: 0}, or random.
initial:
  d: random

# Shown beside legitimacy.
watch:
  mistakes: count(p for p in nodes if p.wrong)
