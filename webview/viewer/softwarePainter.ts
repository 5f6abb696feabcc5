// Draws pixel by pixel: where there is no WebGL, and where a mesh is so fine that this is quicker than handing it to WebGL.
import type { View } from './camera';
import { Coverage } from './coverage';
import { NO_VALUE, type Picture } from './painter';

/** In a picture with fewer pixels each is the mean of four, which smooths its edges. */
const MOST_SMOOTHED_PIXELS = 400_000;

const coverages = new WeakMap<Float32Array, { key: string; coverage: Coverage }>();

/** While a slider moves, every panel has the same places under the same camera. */
function coverageOf(picture: Picture, view: View, factor: number): Coverage {
  const { places, wires, dotSize } = picture;
  // The wires are all the edges, or the outline among them, so their number tells which.
  const [key, known] = [JSON.stringify([view, factor, wires.length, dotSize]), coverages.get(places)];
  if (known?.key === key) return known.coverage;
  const { width, height, scale } = view;
  const finer = { ...view, width: factor * width, height: factor * height, scale: factor * scale };
  const coverage = new Coverage(picture, finer, factor);
  coverages.set(places, { key, coverage });
  return coverage;
}

/** [height, width, RGBA]. Each pixel is the mean of `factor` by `factor` smaller ones. */
export function rasterise(picture: Picture, view: View, factor: number = 1): Uint8ClampedArray<ArrayBuffer> {
  const [{ width, height }, { levels, background, wireColour, wireOpacity }] = [view, picture];
  const { vertices, weights, crossings } = coverageOf(picture, view, factor);
  const colours = new Uint8Array(4 * 258);
  colours.set([...picture.colours, ...NO_VALUE, 255, ...background]);
  const [noValue, beside] = [4 * 256, 4 * 257];
  const showing = new Float64Array(256).map((_, count) => (count > 0 ? (1 - wireOpacity) ** count : 1));
  const pixels = new Uint8ClampedArray(4 * width * height).fill(255);
  const sums = new Float64Array(4 * width);
  for (let y = 0, fine = 0; y < height; y++) {
    sums.fill(0);
    for (let row = 0; row < factor; row++)
      for (let to = 0; to < sums.length; to += 4)
        for (let column = 0; column < factor; column++, fine++) {
          const at = 3 * fine;
          const shown = showing[crossings[fine]];
          let entry = beside;
          let share = shown;
          if (weights[at + 2] > 0) {
            const first = levels[vertices[at]];
            const level =
              first +
              weights[at] * (levels[vertices[at + 1]] - first) +
              weights[at + 1] * (levels[vertices[at + 2]] - first);
            entry = Number.isNaN(level) ? noValue : 4 * ((255 * Math.min(Math.max(level, 0), 1) + 0.5) | 0);
            share *= weights[at + 2];
          }
          sums[to] += share * colours[entry];
          sums[to + 1] += share * colours[entry + 1];
          sums[to + 2] += share * colours[entry + 2];
          sums[to + 3] += 1 - shown;
        }
    for (let x = 0; x < width; x++)
      for (let k = 0; k < 3; k++)
        pixels[4 * (y * width + x) + k] = (sums[4 * x + k] + sums[4 * x + 3] * wireColour[k]) / factor ** 2;
  }
  return pixels;
}

export function paintInSoftware(picture: Picture, view: View): CanvasImageSource {
  const canvas = new OffscreenCanvas(view.width, view.height);
  const pixels = rasterise(picture, view, view.width * view.height < MOST_SMOOTHED_PIXELS ? 2 : 1);
  canvas.getContext('2d')?.putImageData(new ImageData(pixels, view.width), 0, 0);
  return canvas;
}
