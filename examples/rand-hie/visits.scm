// Do people see a doctor less often when they must pay for it?
// README.md describes the data, and gives their credit.
model `Cost sharing and doctor visits`

// A person has a row for each year. The column stands in for
// the person: it numbers the runs of rows that share all
// their plan and health columns.
data "rand-hie.csv" (cluster: person)

/** One of the experiment's six sites. */
variable site: category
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

// Each site offered its own mix of plans, at random. A family
// could refuse, so health may bear on who is in each plan.
diseases <-> limitation
diseases, limitation -> health
site -> diseases, limitation, health
site, diseases, limitation, health -> plan, visits
plan -> visits

// The first site had no "pay 95%" plan, so the question is
// about those who had it.
estimate paying: att of plan on visits {
  compare "pay 95%" vs "free"
  adjust site, health, limitation, diseases, diseases^2
  using aipw, regression, ipw, naive
}
