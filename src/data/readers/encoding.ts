import { analyse } from 'chardet';
import iconv from 'iconv-lite';
import { isUtf8 } from 'node:buffer';
import type { DataOptions } from '../../model/data-options.js';
import { limits } from '../../model/limits.js';
import { writeLiteral } from '../../model/names.js';
import type { DataFile } from './file.js';
import { unreadable } from './source.js';

export function requireEncoding({ encoding = 'utf-8' }: DataOptions): void {
  const named = writeLiteral(encoding);
  if (!iconv.encodingExists(encoding))
    throw unreadable(`There is no encoding ${named}. Use a name such as "utf-8", "utf-16le" or "windows-1252".`);
}

/** UTF-16 is turned into UTF-8 as it is read. In every other encoding, delimiters and digits are ASCII bytes already. */
export class TextFile {
  private readonly wide?: string;
  private name: string;
  /** The first lines. */
  readonly head: Buffer;

  constructor(
    private readonly file: DataFile,
    private readonly options: DataOptions,
  ) {
    const { encoding } = options;
    requireEncoding(options);
    this.wide =
      encoding === undefined
        ? wideEncodingOf(file.head)
        : /^u(tf|cs)-?(16|32|2)/i.test(encoding)
          ? encoding
          : undefined;
    const head = withoutMark(this.wide ? Buffer.from(iconv.decode(file.head, this.wide)) : file.head);
    this.head = head.subarray(0, file.isAllInHead ? undefined : lastLineEnd(head) || undefined);
    if (this.head.subarray(0, 4096).includes(0)) {
      throw unreadable(
        `${file.shown} is not a table that Causeway can read. Save it as CSV, .xlsx, Parquet, Stata or JSON Lines.`,
      );
    }
    this.name = this.wide ? 'utf-8' : (encoding ?? 'utf-8');
    this.notice(this.head);
  }

  get how(): string {
    const name = (this.wide ?? this.name).toUpperCase();
    return this.options.encoding === undefined && this.name !== 'utf-8'
      ? `The text is not UTF-8, and is taken for ${name}. If accents look wrong, state (encoding: "…").`
      : `The text is ${name}.`;
  }

  /** A cell whose bytes were kept one to a character. */
  readonly decode = (raw: string): string =>
    /[^\0-\x7f]/.test(raw) ? iconv.decode(Buffer.from(raw, 'latin1'), this.name) : raw;

  /** The text in pieces that end with a line. `take` says how much of each it has used; the rest comes again. */
  async read(start: number, take: (bytes: Buffer, isLast: boolean) => number, tooLong: () => Error): Promise<void> {
    const decoder = this.wide ? iconv.getDecoder(this.wide) : undefined;
    let [held, skip, isFirst]: [Buffer, number, boolean] = [Buffer.alloc(0), start, true];
    const room = Buffer.allocUnsafe(2 * limits.recordBytes);
    for await (const stored of this.file.chunks()) {
      const decoded = decoder ? Buffer.from(decoder.write(stored)) : stored;
      const chunk = isFirst ? withoutMark(decoded) : decoded;
      isFirst = false;
      held = room.subarray(0, held.copy(room) + chunk.copy(room, held.length, Math.min(skip, chunk.length)));
      skip = Math.max(skip - chunk.length, 0);
      const lines = held.subarray(0, lastLineEnd(held));
      this.notice(lines);
      held = held.subarray(take(lines, false));
      if (held.length > limits.recordBytes) throw tooLong();
    }
    this.notice(held);
    take(Buffer.concat([held, Buffer.from('\n')]), true);
  }

  private notice(lines: Buffer): void {
    if (this.name !== 'utf-8' || isUtf8(lines)) return;
    if (this.options.encoding !== undefined)
      throw unreadable(`${this.file.shown} is not valid UTF-8. Remove (encoding: …), or name the right one.`);
    const loose = lines.toString();
    if ((loose.match(/[^\0-\x7f\uFFFD]/g)?.length ?? 0) > (loose.match(/\uFFFD/g)?.length ?? 0)) {
      const place = /.{0,30}\uFFFD.{0,10}/.exec(loose)?.[0] ?? '';
      throw unreadable(
        `${this.file.shown} is UTF-8 but for a byte in ${writeLiteral(place)}. Correct that cell, or state (encoding: "…").`,
      );
    }
    this.name = codePageOf(lines);
  }
}

/** A carriage return at the very end may be half of a line end. */
function lastLineEnd(bytes: Buffer): number {
  return bytes.lastIndexOf(10) + 1 || bytes.subarray(0, -1).lastIndexOf(13) + 1;
}

function withoutMark(bytes: Buffer): Buffer {
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
}

function wideEncodingOf(head: Buffer): string | undefined {
  const start = head.subarray(0, 4).toString('hex');
  const marked = Object.entries({
    fffe0000: 'utf-32le',
    '0000feff': 'utf-32be',
    fffe: 'utf-16le',
    feff: 'utf-16be',
  }).find(([mark]) => start.startsWith(mark));
  const sample = head.subarray(0, 2000);
  const zerosAt = (parity: number): number =>
    sample.filter((byte, i) => byte === 0 && i % 2 === parity).length / (sample.length / 2);
  return (
    marked?.[1] ??
    (zerosAt(1) > 0.5 && zerosAt(0) < 0.05
      ? 'utf-16le'
      : zerosAt(0) > 0.5 && zerosAt(1) < 0.05
        ? 'utf-16be'
        : undefined)
  );
}

/** A few accents cannot tell one Latin code page from another, so the commonest is taken. Whole words can tell a script. */
function codePageOf(bytes: Buffer): string {
  const words = bytes.toString('latin1').match(/[\x80-\xff][\x40-\xff]{2,}/g) ?? [];
  const foreign = words.filter((word) => word.replace(/[\0-\x7f]/g, '').length > 0.7 * word.length);
  if (foreign.length === 0 || foreign.length < words.length / 2) return 'windows-1252';
  const guesses = analyse(Buffer.from(foreign.slice(0, 2000).join(' '), 'latin1'));
  return (
    guesses.find(({ name }) => /^(windows-125[1356]|KOI8|Shift_JIS|EUC|GB|Big5)/.test(name))?.name.toLowerCase() ??
    'windows-1251'
  );
}
