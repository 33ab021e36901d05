// A made-up survey that oversamples the old, as a paper would report it: risks, their ratio, and Table 1.
model `A health survey`
data "survey.csv" (missing: drop, weights: weight, strata: region, cluster: town)

variable age (label: "age", unit: "years")
variable income (label: "household income", unit: "thousands")
variable sex
variable older: binary from (age >= 65) (label: "aged 65 or more")
treatment exercise (label: "regular exercise")
outcome obese: binary from (kg / metres^2 >= 30) (label: "obesity")

age -> older
age, income, sex -> exercise, obese
exercise -> obese

estimate risk: ate of exercise on obese {
  adjust spline(age), log(income), sex
  scale ratio
  by older
  using aipw, entropy
}
