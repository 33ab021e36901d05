// Severity is hidden, and reaches the outcome. The triage score, which alone decides the dose, closes the backdoor.
model Triage
data simulated (rows: 2000)

latent severity
variable score
dose amount
outcome recovery

severity := normal(0, 1)
score := severity + normal(0, 0.5)
amount := 3 + 0.7 * score + normal(0, 1)
recovery := 2 * amount - 3 * severity + (if bernoulli(0.3) then 6 else 0) + normal(0, 0.5)

estimate spread: distribution of amount on recovery {
  at 2, 4
  using bdcm
}
