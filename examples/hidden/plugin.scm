// The napkin graph: no adjustment set, front door or instrument identifies the effect, but a formula does.
model Napkin
data simulated (rows: 20000)

latent habits, health
variable referral, clinic
treatment drug
outcome recovered

habits := bernoulli(0.5)
health := bernoulli(0.5)
referral := bernoulli(0.1 + 0.4 * habits + 0.4 * health)
clinic := bernoulli(0.25 + 0.5 * referral)
drug := bernoulli(0.1 + 0.4 * clinic + 0.4 * habits)
recovered := bernoulli(0.2 + 0.25 * drug + 0.45 * health)

estimate effect: ate of drug on recovered

estimate outcomes: distribution of drug on recovered
