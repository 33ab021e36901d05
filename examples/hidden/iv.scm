// A lottery offers places on a course. The motivated are likelier to attend, and earn more anyway.
model Lottery
data simulated (rows: 4000)

latent motivation
variable offered
treatment attended
outcome earnings

motivation := normal(0, 1)
offered := bernoulli(0.5)
attended := bernoulli(sigmoid(2.5 * offered + motivation - 1.5))
earnings := 30 + 4 * attended + 5 * motivation + normal(0, 4)

estimate effect: ate of attended on earnings {
  instrument offered
  accept model-assumption "More places would go to just those whom an offer moves"
}
