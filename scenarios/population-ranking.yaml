name: Ranking a population
group: Populations and messages
description: >
  Anonymous agents meet in pairs. If both have the same rank, one of them takes the next (after Cai,
  Izumi and Wada, 2012). It needs a daemon that is fair to each pair. Press [enter], pick a partner with
  [↑] and [↓], and press [enter] again. Then type :check --fairness nodes to see a daemon that lets every
  agent meet, but never the right one.
params:
  n: 5
topology: complete(n)
algorithm:
  fairness: choices
  variables:
    rank: 0..N - 1
  actions:
    Meet: true -> let other := choose(neighbors); if rank == other.rank then rank := (rank + 1) % N
  legitimate:
    every rank is taken: sorted(p.rank for p in nodes) == (0..N - 1)
