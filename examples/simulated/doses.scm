// A made-up study of two drugs that each have a dose, and of no drug at all.
model `Which drug, and how much`
data simulated (rows: 1500)

variable age, weight
treatment drug
/** In mg a day. */
dose mg of drug
/** Systolic pressure after three months, in mmHg. */
outcome pressure

age := normal(60, 9)
weight := normal(80, 12)
drug := if bernoulli(sigmoid(-1 - 0.05 * (age - 60))) then "none" else if bernoulli(0.5) then "a" else "b"
mg := if drug == "none" then 0 else 80 * sigmoid(0.02 * (weight - 80) + normal(0, 1))
pressure := 110 + 0.6 * age + normal(0, 4) -
  (if drug == "a" then mg * (1 - mg / weight) else if drug == "b" then 20 * (1 - exp(-mg / 25)) * age / 60 else 0)

estimate response: curve of drug, mg on pressure {
  prefer lower
}

estimate step: ate of mg on pressure {
  where drug == "b"
  adjust age, weight
  using gps_stratified(knots: 4), gps_weighted(knots: 4)
}
