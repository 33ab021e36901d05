// Nothing is hidden here, so each variable can be modelled from its parents.
model Harvest
data simulated (rows: 2000)

variable rain, leaves
treatment fertiliser
outcome harvest

rain := normal(0, 1)
fertiliser := 2 + 0.5 * rain + normal(0, 1)
leaves := 3 * tanh(fertiliser - 2) + rain + normal(0, 0.7)
harvest := 10 + leaves + rain + exp(0.15 * leaves) * gamma(3, 2)

estimate spread: distribution of fertiliser on harvest {
  at 1, 3
  using dcm
}

estimate each: counterfactual of fertiliser on harvest {
  at 3
  using dcm
  accept model-assumption "A field that does well for its inputs would do so for others"
}
