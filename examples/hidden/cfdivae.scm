// Inflammation carries the effect of a diet. It is not measured, but four tests reflect it.
model Inflammation
data simulated (rows: 2000)

latent wealth, inflammation
variable age, protein, cells, ferritin, fever
treatment diet
outcome pain

wealth := normal(0, 1)
age := normal(0, 1)
diet := bernoulli(sigmoid(wealth - 0.5 * age))
inflammation := 0.5 * age - 1.5 * diet + normal(0, 1)
protein := 2 * inflammation + normal(0, 1)
cells := 7 + inflammation + normal(0, 0.7)
ferritin := 100 * exp(0.3 * inflammation) + normal(0, 15)
fever := bernoulli(sigmoid(2 * inflammation))
pain := 2 * inflammation + age - 2 * wealth + normal(0, 1)

estimate effect: ate of diet on pain {
  through inflammation
  using cfdivae
  accept model-assumption "The four tests are established measures of inflammation"
}
