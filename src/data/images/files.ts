// PNG and JPEG files.
import jpeg from 'jpeg-js';
import { readFile, stat } from 'node:fs/promises';
import { PNG } from 'pngjs';
import { limits } from '../../model/limits.js';
import { whole } from '../../wording/phrases.js';
import { blankImages, type Images } from './images.js';

interface Decoded {
  width: number;
  height: number;
  /** Red, green, blue and opacity. */
  data: Uint8Array;
}

function decode(bytes: Buffer): Decoded {
  const isPng = bytes.toString('latin1', 0, 4) === '\x89PNG';
  if (!isPng && bytes.toString('latin1', 0, 2) !== '\xff\xd8') throw new Error('it is neither a PNG nor a JPEG file');
  const tooLarge = new Error(`it has more than ${whole(limits.filePixels)} pixels`);
  if (isPng && bytes.length >= 24 && bytes.readUInt32BE(16) * bytes.readUInt32BE(20) > limits.filePixels)
    throw tooLarge;
  try {
    const decoded = isPng
      ? PNG.sync.read(bytes)
      : jpeg.decode(bytes, { maxResolutionInMP: limits.filePixels / 1e6, maxMemoryUsageInMB: 1024 });
    if (decoded.width * decoded.height > 0) return decoded;
  } catch (error) {
    if (String(error).includes('maxResolutionInMP')) throw tooLarge;
  }
  throw new Error('it is damaged or cut short');
}

/** One image in colour, on white where it is transparent. An error's message is a reason. */
export async function readImage(path: string): Promise<Images> {
  const file = await stat(path);
  if (!file.isFile()) throw new Error('it is not an ordinary file');
  if (file.size > limits.heldBytes) throw new Error('it is too large');
  const { width, height, data } = decode(await readFile(path));
  const image = blankImages({ height, width, channels: 3 }, 1);
  for (let i = 0; i < width * height; i++)
    for (let channel = 0; channel < 3; channel++)
      image.pixels[3 * i + channel] = 255 - Math.round(((255 - data[4 * i + channel]) * data[4 * i + 3]) / 255);
  return image;
}

/** Several images stand one above another. */
export function pngOf({ width, height, channels, count, pixels }: Images): Buffer {
  const colorType = channels === 1 ? 0 : 2;
  const picture = Object.assign(new PNG(), { width, height: height * count, data: Buffer.from(pixels) });
  return PNG.sync.write(picture, { colorType, inputColorType: colorType, inputHasAlpha: false });
}
