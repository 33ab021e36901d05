import jpeg from 'jpeg-js';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { DatasetCache, variablesToRead } from '../../src/cohort/dataset.js';
import { resized } from '../../src/data/images/images.js';
import { check } from '../../src/index.js';
import { folderWith } from '../support/tables.js';

const picture = (side, colourAt) => ({
  width: side,
  height: side,
  data: Buffer.from(Array.from({ length: side * side }, (_, i) => colourAt(i % side, Math.floor(i / side))).flat()),
});
const png = (...parts) => PNG.sync.write(picture(...parts));
const grey = (value) => png(4, () => [value, value, value, 255]);

async function read(files, declaration) {
  const { model } = analyse(`variable scan: ${declaration}`);
  const dataset = await new DatasetCache().open(folderWith(files)('a.csv'), 'a.csv', {}, variablesToRead(model));
  return dataset.pictures.get('scan');
}

test('files are read in grey or colour, on white, and resized', async () => {
  const files = {
    'grey.png': grey(7),
    'clear.png': png(4, () => [0, 0, 0, 0]),
    'red.jpg': jpeg.encode(
      picture(16, () => [200, 0, 0, 255]),
      100,
    ).data,
  };
  const plain = await read({ ...files, 'a.csv': 'scan\ngrey.png\nclear.png' }, 'image(4, 4)');
  expect([...plain.images.pixels]).toEqual([...Array(16).fill(7), ...Array(16).fill(255)]);
  const { images, brightness } = await read({ ...files, 'a.csv': 'scan\ngrey.png\nred.jpg' }, 'image(4, 4)');
  expect([...images.pixels.subarray(45, 51)]).toEqual([7, 7, 7, 200, 0, 0].map((value) => expect.closeTo(value, -0.7)));
  expect(brightness.how).toEqual([expect.stringContaining('"red.jpg", in row 2 (line 3) of a.csv, which is 16 × 16')]);
});

test('resizing keeps a ramp straight, and averages fine detail away', () => {
  const of = (valueAt) => ({
    height: 2,
    width: 16,
    channels: 1,
    count: 1,
    pixels: Uint8Array.from({ length: 32 }, (_, i) => valueAt(i % 16)),
  });
  const inner = (images) => [...resized(images, { height: 1, width: 8 }).pixels.subarray(1, 7)];
  expect(inner(of((x) => 10 * x))).toEqual([25, 45, 65, 85, 105, 125]);
  expect(inner(of((x) => 200 * (x % 2)))).toEqual(Array(6).fill(100));
});

test('colour columns are read alike, whether by pixel or by plane, from 0 to 1 or to 255', async () => {
  const colourAt = (pixel, channel) => 17 * (5 * channel + Math.floor(pixel / 4) + (pixel % 2));
  const expected = Array.from({ length: 48 }, (_, i) => colourAt(Math.floor(i / 3), i % 3));
  const planar = expected.map((_, i) => colourAt(i % 16, Math.floor(i / 16)));
  for (const values of [expected, planar, expected.map((value) => value / 255)]) {
    const csv = [values.map((_, i) => `p${i}`), values, values].join('\n');
    expect([...(await read({ 'a.csv': csv }, 'image(4, 4) from "p*"')).images.pixels.subarray(48)]).toEqual(expected);
  }
});

const huge = Buffer.from(grey(1));
huge.writeUInt32BE(2 ** 30, 16);

test.for([
  ['gone.png', 'bad-value', 'there is no such file'],
  ['a.csv', 'bad-value', 'neither a PNG nor a JPEG'],
  ['cut.png', 'bad-value', 'damaged or cut short'],
  ['huge.png', 'bad-value', 'more than 64,000,000 pixels'],
  ['./', 'bad-value', 'not an ordinary file'],
  ['', 'missing-values', 'There is no image'],
])('the image "%s" is named with its row', async ([file, code, reason]) => {
  const path = folderWith({
    'a.csv': `k,scan\n0,1.png\n1,${file}\n1,2.png\n0,2.png\n1,1.png`,
    '1.png': grey(1),
    '2.png': grey(2),
    'cut.png': grey(1).subarray(0, 40),
    'huge.png': huge,
  });
  const text = 'data "a.csv" variable k variable scan: image(4, 4) k -> scan estimate e: distribution of k on scan';
  const [{ diagnostics }] = (await check(path('m.scm'), { text })).files;
  expect(diagnostics).toMatchObject([{ code, message: expect.stringContaining(reason) }]);
  expect(diagnostics[0].message).toContain('row 2 (line 3)');
});

test.for([
  ['p0,p1,p2,p3\n1,2,3,4\n1,,3,4', 'image(2, 2)', 'row 2 (line 3) of a.csv lacks its pixel "p1"'],
  ['p0,p1,p2,p3\n1,2,3,4\n1,9,3,4', 'image(2, 2) in [0, 4]', 'row 2 (line 3) of a.csv has 9 in "p1"'],
  ['p0,p1,p2\n1,2,3\n1,2,3', 'image(2, 2)', 'needs 4 columns, or 12 in colour, but from names 3'],
])('bad pixel columns are named: %#', async ([csv, type, message]) => {
  expect((await read({ 'a.csv': csv }, `${type} from "p*"`)).message).toContain(message);
});
