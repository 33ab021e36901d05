// Samples came in three batches, and nobody noted which. A batch shifts both measurements.
model Batches
data simulated (rows: 3000)

latent batch: category
treatment expression
outcome growth

batch := categorical(0.3, 0.4, 0.3)
expression := 5 * batch + normal(0, 1)
growth := 0.5 * expression - 6 * batch + normal(0, 1)

estimate effect: ate of expression on growth {
  using deconflow
  accept model-assumption "Batches only shift the readings"
}

estimate response: curve of expression on growth {
  using deconflow
  accept model-assumption "Batches only shift the readings"
}
