import * as ort from 'onnxruntime-web';
import { describe, expect, it } from 'vitest';
import { encodeOnnx } from '../../src/formats/onnx/onnx';
import { encodeImageData, encodeLegacyVtk } from '../../src/formats/vtk/gridWriter';
import { encodeCollection } from '../../src/formats/vtk/xmlWriter';

describe('VTK', () => {
  const values = Float64Array.of(9, 1, 2, 3, 4, 5, 6).subarray(1);
  const image = {
    shape: [2, 3],
    origin: [-1, 5],
    spacing: [0.5, 2],
    fields: [{ name: 'u "é" <&>\n%\0', values }],
  };

  it('writes an image with the fastest axis as x', () => {
    const xml = encodeImageData(image);
    expect(xml).toContain('WholeExtent="0 2 0 1 0 0" Origin="5 -1 0" Spacing="2 0.5 1"');
    expect(xml).toContain('Name="u &#34;é&#34; &#60;&#38;&#62;&#10;%\ufffd"');
    const block = Buffer.from(/"binary">([^<]*)/.exec(xml)?.[1] ?? '', 'base64');
    expect(block.readBigUInt64LE()).toBe(48n);
    expect(new Float64Array(Uint8Array.from(block.subarray(8)).buffer)).toEqual(values);
  });

  it('writes a legacy file big-endian, and leaves the values as they were', () => {
    const bytes = Buffer.from(encodeLegacyVtk(image));
    expect(bytes.toString('latin1')).toContain(
      'DIMENSIONS 3 2 1\nORIGIN 5 -1 0\nSPACING 2 0.5 1\nPOINT_DATA 6\nSCALARS u%20%22%C3%A9%22%20<&>%0A%25%00 double 1\n',
    );
    expect([bytes.readDoubleBE(bytes.length - 9), values[5]]).toEqual([6, 6]);
  });

  it('writes a collection', () => {
    expect(encodeCollection([{ time: 0.5, file: 'a&b.vti' }])).toContain(
      '<DataSet timestep="0.5" part="0" file="a&#38;b.vti"/>',
    );
  });

  it('refuses a field that does not fill the grid', () => {
    expect(() => encodeImageData({ ...image, shape: [2, 2] })).toThrow(/does not fill/);
  });
});

it('an ONNX graph runs in ONNX Runtime, on a batch of any size', async () => {
  const steps: [OnnxOperator, ...string[]][] = [
    ['MatMul', 'weights'],
    ['Add', 'bias'],
    ['Relu'],
    ['Sub', 'half'],
    ['Mul', 'bias'],
    ['Div', 'half'],
    ['Sin'],
    ['Tanh'],
    ['Identity'],
  ];
  const bytes = encodeOnnx({
    name: 'décodeur',
    input: { name: 'x0', width: 2 },
    output: { name: 'x9', width: 3 },
    constants: {
      weights: { shape: [2, 3], data: Float64Array.of(1, 2, 3, 4, 5, 6) },
      bias: { shape: [3], data: [1, 2, 3] },
      half: { shape: [], data: [0.5] },
    },
    nodes: steps.map(([op, ...constants], i) => ({
      op,
      inputs: [`x${i}`, ...constants],
      output: `x${i + 1}`,
    })),
  });
  ort.env.wasm.numThreads = 1;
  const session = await ort.InferenceSession.create(bytes);
  for (const batch of [
    [[0.5, 0.25]],
    [
      [1, 0],
      [0, -1],
    ],
  ]) {
    const { x9 } = await session.run({
      x0: new ort.Tensor(Float32Array.from(batch.flat()), [batch.length, 2]),
    });
    const expected = batch.flatMap(([a, b]) =>
      [1, 2, 3].map((k) => Math.tanh(Math.sin(((Math.max(0, a * k + b * (k + 3) + k) - 0.5) * k) / 0.5))),
    );
    expect(x9.dims).toEqual([batch.length, 3]);
    expect([...(x9.data as Float32Array)]).toEqual(expected.map((value) => expect.closeTo(value, 5)));
  }
  await session.release();
});
