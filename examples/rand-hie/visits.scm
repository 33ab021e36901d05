// Do people see a doctor less often when they must pay for it?
// The data, and their credit, are described in README.md beside this file.
model `Cost sharing and doctor visits`
data "rand-hie.csv"

/** Self-rated health: excellent, good, fair or poor. */
variable health: category
/** 1 for a physical limitation. */
variable limitation: real
/** An index of chronic diseases. */
variable diseases: real
/** Free care, a share of each bill, or a deductible. */
treatment plan: category
/** Outpatient visits to a doctor in one year. */
outcome visits: count

// Plans were offered at random, but a family could refuse
// its offer, so health may bear on who is in each plan.
diseases <-> limitation
diseases, limitation -> health
diseases, limitation, health -> plan, visits
plan -> visits

estimate paying: att of plan on visits {
  compare "pay 95%" vs "free"
  adjust health, limitation, diseases, diseases^2
  // Matching disagrees with the others. Rehearse to see why it comes first.
  using matching, regression, ipw, aipw, naive
  check sensitivity
}
