// Writes examples/rand-hie/rand-hie.csv from the extract in Debian's python3-statsmodels.
// Usage: node scripts/export-rand-hie.js "$(dpkg -L python3-statsmodels | grep randhie.csv)"
import { readFileSync, writeFileSync } from 'node:fs';
import Papa from 'papaparse';

const { data } = Papa.parse(readFileSync(process.argv[2], 'utf8'), {
  header: true,
  dynamicTyping: true,
  skipEmptyLines: true,
});

function planOf({ idp, lncoins }) {
  if (idp === 1) return 'deductible';
  return lncoins === 0 ? 'free' : `pay ${Math.round(Math.expm1(lncoins))}%`;
}

function healthOf({ hlthg, hlthf, hlthp }) {
  return hlthp ? 'poor' : hlthf ? 'fair' : hlthg ? 'good' : 'excellent';
}

const rows = data.map((row) => ({
  visits: row.mdvis,
  plan: planOf(row),
  health: healthOf(row),
  limitation: row.physlm,
  diseases: row.disea,
}));
writeFileSync('examples/rand-hie/rand-hie.csv', `${Papa.unparse(rows, { newline: '\n' })}\n`);
