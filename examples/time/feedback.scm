// Doctors treat when a marker is high, and treatment lowers the marker later. No plain adjustment can follow that.
model Feedback
data simulated (units: 1500, steps: 8, unit: patient, time: visit)

variable age static
variable marker
treatment drug
outcome pain

age := normal(0, 1)
marker := 0.6 * marker[-1] - drug[-1] + 0.3 * age + normal(0, 1)
drug := bernoulli(sigmoid(0.7 * marker + 0.3))
pain := 0.3 * pain[-1] + marker - 0.5 * drug + normal(0, 1)

estimate course: trajectory of drug on pain {
  plan always: drug = 1
  plan never: drug = 0
  horizon 3
  using gformula, msm, caetc
}
