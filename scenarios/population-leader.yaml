name: Loosely stabilizing leader election
group: Populations and messages
description: >
  A leader refills the timers of those it meets, and demotes a rival. Two followers pass on the higher
  timer less one, and elect a leader when both have run out (after Sudo, Nakamura, Yamauchi, Ooshita,
  Kakugawa and Masuzawa, 2012). One leader comes soon and stays long, but not for ever, so closure fails.
  Type :n=200 full=40 and watch the timers with [r].
params:
  n: 5
topology: complete(n)
algorithm:
  writes: neighbors
  constants:
    full: 3
  variables:
    leader: bool
    timer: 0..full
  actions:
    Meet: >
      true -> let other := choose(neighbors);
      let left := max(timer, other.timer);
      if leader or (left == 0 and not other.leader) then (leader := true; other.leader := false);
      timer := if leader or other.leader then full else left - 1;
      other.timer := timer
  legitimate:
    exactly one leader: count(p for p in nodes if p.leader) == 1
