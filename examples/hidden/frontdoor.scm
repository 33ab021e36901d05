// Genes that nobody measured drive both smoking and lung damage. Tar carries the whole effect.
model Tar
data simulated (rows: 5000)

latent genes
variable age, tar
treatment smoking
outcome damage

genes := normal(0, 1)
age := normal(50, 10)
smoking := bernoulli(sigmoid(genes + (age - 50) / 20))
tar := 1.5 * smoking + age / 50 + normal(0, 1)
damage := tar + 0.3 * tar^2 + age / 10 + 2 * genes + normal(0, 1)

estimate effect: ate of smoking on damage {
  through tar
  using frontdoor, frontdoor(model: linear)
}
