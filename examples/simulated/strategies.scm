// One graph, and three ways to its effects. Hover over an estimate to see its formula.
model Strategies

latent genes
variable price, tar, region
treatment smoking
outcome cancer
dose exercise in [0, 20]

genes, region -> smoking, cancer
price -> smoking -> tar -> cancer
region -> price, tar, exercise
exercise -> cancer

estimate byTar: ate of smoking on cancer {
  through tar
}

estimate byPrice: ate of smoking on cancer {
  instrument price
  accept model-assumption "The effect in those whom prices move is the one that a tax needs"
}

estimate response: curve of exercise on cancer {
  at 0, 5, 10
}
