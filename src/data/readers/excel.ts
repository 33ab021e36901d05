import readWorkbook from 'read-excel-file/node';
import { Unzip, UnzipInflate } from 'fflate';
import { InputError, messageOf } from '../../model/finding.js';
import { limits } from '../../model/limits.js';
import { writeLiteral } from '../../model/names.js';
import { counted, listOf } from '../../wording/phrases.js';
import { folded, tidy } from '../cells/text.js';
import { columnOfValues, textOfValue } from './builders.js';
import type { DataFile } from './file.js';
import { describeHeader, headerCandidates } from './headers.js';
import { unreadable, type Reader, type Source } from './source.js';

export const readExcel: Reader = async (file, options) => {
  const sheets = await sheetsOf(file);
  const chosen = sheets.filter(({ sheet }) => options.sheet === undefined || folded(sheet) === folded(options.sheet));
  if (chosen.length === 0)
    throw unreadable(
      `${file.shown} has no sheet ${writeLiteral(options.sheet ?? '')}. It has ${listOf(sheets.map(({ sheet }) => writeLiteral(sheet)))}.`,
    );
  const bySheet = chosen.map(({ sheet, data }) => {
    const texts = data.slice(0, 300 + (options.header ?? 0)).map((row) => row.map((value) => tidy(textOfValue(value))));
    const candidates =
      options.header === undefined
        ? headerCandidates(texts)
        : options.header <= texts.length
          ? [options.header - 1]
          : [];
    return candidates.map((top): Source => ({
      header: texts[top],
      sheet,
      how: [`It is the sheet ${writeLiteral(sheet)} of an Excel workbook.`, describeHeader('row', top + 1)],
      read(requests) {
        const filled = [...data.keys()].filter(
          (row) => row > top && data[row].some((value) => tidy(textOfValue(value)) !== ''),
        );
        const empty = (filled.at(-1) ?? top) - top - filled.length;
        return Promise.resolve({
          rows: filled.length,
          columns: requests.map(({ index }) =>
            columnOfValues(texts[top][index], filled.length, (row) => data[filled[row]][index], options),
          ),
          locate: (row) => `row ${filled[row] + 1} of the sheet`,
          how: empty > 0 ? [`${counted(empty, 'empty row')} skipped.`] : [],
        });
      },
    }));
  });
  return [...bySheet.flatMap((sources) => sources.slice(0, 1)), ...bySheet.flatMap((sources) => sources.slice(1))];
};

async function sheetsOf(file: DataFile): Promise<{ sheet: string; data: unknown[][] }[]> {
  const bytes = await file.whole();
  try {
    requireSmallContent(file, bytes);
    return await readWorkbook(bytes);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw unreadable(
      `${file.shown} is not an Excel workbook that can be read (${messageOf(error)}). Save it again as .xlsx, or as CSV.`,
    );
  }
}

/** Counts the bytes themselves, since the sizes that an archive states can be false. */
function requireSmallContent(file: DataFile, bytes: Buffer): void {
  let total = 0;
  const archive = new Unzip((entry) => {
    entry.ondata = (_, chunk: Uint8Array | null) => (total += chunk?.length ?? 0);
    entry.start();
  });
  archive.register(UnzipInflate);
  for (let at = 0; at < bytes.length; at += 16_384) {
    archive.push(bytes.subarray(at, at + 16_384));
    if (total > limits.workbookBytes) throw file.tooLarge(limits.workbookBytes);
  }
}
