# Closure fails, so the holding time is finite.
topology: ring(4)
algorithm:
  variables: {x: 0..2}
  actions:
    Up: x < 2 and x <= pred.x -> if coin(0.7) then x := x + 1
    Slip: x == 2 and succ.x > 0 -> if coin(0.1) then x := 0
  legitimate: sum(p.x for p in nodes) >= 5
