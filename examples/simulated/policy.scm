// A made-up programme that helps some more than others, and has a cost. Whom should it be offered to?
model `Whom to coach`
data simulated (rows: 3000)

variable age (unit: "years")
variable score (label: "entry score")
treatment coached (label: "coaching")
outcome earnings (unit: "dollars a week")

age := uniform(18, 60)
score := normal(50, 10)
coached := bernoulli(sigmoid(0.04 * (50 - score)))
earnings := 300 + 4 * score + 2 * age + coached * (if age < 35 then 70 else 10) + normal(0, 80)

estimate whom: policy of coached on earnings {
  cost 30
  by age, score
  using aipw
}
