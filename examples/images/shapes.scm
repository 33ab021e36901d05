// What would each picture have been, had it shown another shape? Its place, size and shade should stay as they were.
// The pictures are generated, and training takes about a minute.
model Shapes
data "shapes.csv.gz"

treatment shape: category
outcome picture: image(16, 16) from "p*"

shape -> picture

estimate redrawn: counterfactual of shape on picture {
  using diffscm(steps: 1500, units: 24, samples: 16)
  accept model-assumption "Place, size and shade were drawn independently of the shape."
}
