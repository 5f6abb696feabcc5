import { describe, expect, it } from 'vitest';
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
