import h5wasm from 'h5wasm/node';
import { expect, it } from 'vitest';
import { scratch, withFile } from './support';

it('reads a large array, and a row of it, the same from the file itself as through the library', async () => {
  await h5wasm.ready;
  const [path, shape] = [scratch('large.h5'), [30, 1000]];
  const values = new Float64Array(30_000).map((_, k) => k);
  const file = new h5wasm.File(path, 'w');
  file.create_dataset({ name: 'doubles', data: values, shape });
  file.create_dataset({ name: 'singles', data: Float32Array.from(values), shape });
  file.create_dataset({ name: 'wholes', data: Int32Array.from(values), shape });
  file.create_dataset({ name: 'chunks', data: values, shape, chunks: [16, 512] });
  file.close();
  await withFile(path, (open) => {
    expect(open.variables).toHaveLength(4);
    for (const { name } of open.variables) {
      expect(open.read(name).data.findIndex((value, k) => value !== k)).toBe(-1);
      expect(open.read(name, 7).data).toEqual(values.slice(7000, 8000));
    }
  });
});
