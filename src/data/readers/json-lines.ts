import { InputError } from '../../model/finding.js';
import { limits } from '../../model/limits.js';
import { whole } from '../../wording/phrases.js';
import { tidy } from '../cells/text.js';
import { columnOfValues } from './builders.js';
import { TextFile } from './encoding.js';
import { requireSize, unreadable, type Reader } from './source.js';

/** One object on each line. A key that a line lacks is a missing value, so the header takes a pass of its own. */
export const readJsonLines: Reader = async (file, options) => {
  const text = new TextFile(file, options);
  async function eachRecord(visit: (record: Record<string, unknown>, line: number) => void): Promise<void> {
    let line = 0;
    const take = (bytes: Buffer): number => {
      for (const written of text
        .decode(bytes.toString('latin1'))
        .split(/\r\n|\r|\n/)
        .slice(0, -1)) {
        line++;
        if (written.trim() !== '') visit(recordIn(written, `Line ${line} of ${file.shown}`), line);
      }
      return bytes.length;
    };
    await text.read(
      0,
      take,
      () =>
        new InputError('limit', `Line ${line + 1} of ${file.shown} has more than ${whole(limits.recordBytes)} bytes.`),
    );
  }

  const found = new Set<string>();
  const lines: number[] = [];
  await eachRecord((record, line) => {
    for (const key of Object.keys(record)) found.add(key);
    requireSize(file.shown, lines.push(line), found.size);
  });
  const keys = [...found];
  return [
    {
      header: keys.map(tidy),
      how: ['It is JSON Lines.', text.how],
      async read(requests) {
        requireSize(file.shown, lines.length, keys.length, requests.length);
        const values = requests.map((): unknown[] => []);
        await eachRecord((record) =>
          requests.forEach(({ index }, i) =>
            values[i].push(Object.hasOwn(record, keys[index]) ? record[keys[index]] : null),
          ),
        );
        const columns = requests.map(({ index }, i) =>
          columnOfValues(tidy(keys[index]), lines.length, (row) => values[i][row], options),
        );
        return { rows: lines.length, columns, locate: (row) => `line ${lines[row]}` };
      },
    },
  ];
};

function recordIn(written: string, place: string): Record<string, unknown> {
  let record: unknown;
  try {
    // Python writes NaN for a missing number, which JSON lacks.
    record = JSON.parse(
      written.includes('NaN')
        ? written.replace(/("(?:\\.|[^"\\])*")|\bNaN\b/g, (_, quoted?: string) => quoted ?? 'null')
        : written,
    );
  } catch {
    record = undefined;
  }
  if (typeof record === 'object' && record !== null && !Array.isArray(record)) return record as Record<string, unknown>;
  throw unreadable(`${place} is not a JSON object. In JSON Lines, each line is one whole object.`);
}
