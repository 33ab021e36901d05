// A made-up study in which the answer is known, so each result comes with the truth.
model `Statins and cholesterol`
data simulated (rows: 3000)

variable age, smoker, sex
treatment statin
/** LDL cholesterol after a year, in mg/dL. */
outcome ldl

age := normal(60, 9)
sex := if bernoulli(0.5) then "f" else "m"
smoker := bernoulli(if sex == "m" then 0.3 else 0.2)
statin := bernoulli(sigmoid(0.08 * (age - 62) + 0.8 * smoker))
ldl := 90 + 0.7 * age + 8 * smoker - statin * (25 + 0.4 * (age - 60)) + normal(0, 15)

estimate everyone: ate of statin on ldl {
  using naive, regression, ipw, aipw
}

estimate treated: att of statin on ldl {
  where sex == "f"
}

estimate untreated: atc of statin on ldl {
  using regression
  check placebo, subset, random_cause, sensitivity
}

estimate undecided: ato of statin on ldl {
  using ipw
}

estimate whom: cate of statin on ldl {
  by age
}
