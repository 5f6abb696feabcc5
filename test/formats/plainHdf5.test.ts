import { execFileSync } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, it } from 'vitest';
import { pythonWith } from '../../scripts/systemPackages';
import { listWithLibrary } from '../../src/formats/hdf5/hdf5';
import { Hdf5Library } from '../../src/formats/hdf5/hdf5Library';
import { listPlainHdf5 } from '../../src/formats/hdf5/plain/plainFile';
import { checksumOf } from '../../src/formats/hdf5/plain/structures';
import { Random } from '../../src/numerics/random';
import { scratch } from './support';

const byName = (attributes) => attributes.toSorted((a, b) => (a.name < b.name ? -1 : 1));

function allOf(contents) {
  const groups = new Set(contents.variables.map(({ name }) => name.replace(/\/?[^/]*$/, '')));
  const all = {
    skipped: contents.skipped,
    groups: [...groups].map((group) => byName(contents.attributesOf(group))),
    variables: contents.variables.map(({ name, shape, type, attributes, read }) => ({
      name,
      type,
      attributes: byName(attributes),
      whole: read(),
      last: shape[0] > 0 && read(shape[0] - 1),
    })),
  };
  contents.close();
  return all;
}

const plain = (path) => listPlainHdf5(path, statSync(path).size);

async function expectAsLibrary(path) {
  const library = await Hdf5Library.load();
  const expected = library.timed(() =>
    allOf(listWithLibrary(library, path, statSync(path).size, 'described')),
  );
  expect(allOf(plain(path))).toEqual(expected);
}

it("has Jenkins' own checksum of his test phrase", () => {
  expect(checksumOf(Buffer.from('Four score and seven years ago'))).toBe(0x17770551);
});

it.each(['polyhedral', 'structured'])('lists %s.cgns as the library does', (name) =>
  expectAsLibrary(`test/fixtures/cgns/${name}.cgns`),
);

const python = pythonWith(['h5py']);
const WRITE = `
import h5py, numpy as np, os, sys
os.chdir(sys.argv[1])
def fill(file, members):
    for k, kind in enumerate(['<f8', '>f8', '<f4', '>f4', 'i1', 'u2', '>i4', 'i8']):
        file[f'z/é{9 - k}'] = (np.arange(24) * 1.5).reshape(2, 3, 4).astype(kind)
    file['scalar'], file['empty'] = 2.5, np.zeros((0, 3))
    file['scalar'].attrs.update({'units': 'µm', 'fixed': np.bytes_('abc'), 'range': [1.5, 2], 'long': np.arange(99)})
    for k in range(members):
        file[f'steps/{k}'] = [k]
for name, members, options in [('old', 300, {}), ('new', 1300, {'libver': 'latest'}), ('ordered', 60, {'track_order': True}), ('small-old', 0, {}), ('small-new', 10, {'libver': 'latest'})]:
    with h5py.File(name + '.h5', 'w', **options) as file:
        fill(file, members)
for name, add in {
    'gzip': lambda file: file.create_dataset('u', data=[1.0], compression='gzip'),
    'unwritten': lambda file: file.create_dataset('u', (4,)),
    'complex': lambda file: file.create_dataset('u', data=[1j]),
    'external': lambda file: file.create_dataset('u', (4,), 'f8', external=[('old.h5', 0, 32)]),
    'link': lambda file: file.__setitem__('u', h5py.SoftLink('/z')),
    'circle': lambda file: file.__setitem__('z/u', file['z']),
    'scale': lambda file: file['z/é9'].make_scale(),
}.items():
    with h5py.File(name + '.h5', 'w') as file:
        fill(file, 0)
        add(file)`;

describe.skipIf(!python)('of files from h5py', () => {
  if (python) execFileSync(python, ['-c', WRITE, scratch('')]);

  it.each(['old', 'ordered'])('lists %s.h5 as the library does', (name) =>
    expectAsLibrary(scratch(`${name}.h5`)),
  );

  it('finds every member of a group whose index has three levels', () => {
    const steps = allOf(plain(scratch('new.h5'))).variables.filter(({ name }) => name.startsWith('steps/'));
    expect(steps.filter(({ name, whole }) => name === `steps/${whole.data[0]}`)).toHaveLength(1300);
  });

  it.each(['gzip', 'unwritten', 'complex', 'external', 'link', 'circle', 'scale'])(
    'leaves %s.h5 to the library',
    (name) => expect(plain(scratch(`${name}.h5`))).toBeUndefined(),
  );

  it.each(['small-old', 'small-new'])(
    'takes a damaged %s.h5 only if that changes nothing, or the library reads the same',
    async (name) => {
      const [bytes, path, random] = [
        readFileSync(scratch(`${name}.h5`)),
        scratch('damaged.h5'),
        new Random(0, name),
      ];
      const used = [...bytes.keys()].filter((at) => bytes[at] !== 0);
      const sound = allOf(plain(scratch(`${name}.h5`)));
      let refused = 0;
      for (let trial = 0; trial < 100; trial++) {
        const at = used[Math.floor(random.uniform() * used.length)];
        writeFileSync(path, bytes.with(at, bytes[at] ^ (1 << (trial % 8))));
        const contents = plain(path);
        if (!contents) refused++;
        else if (!isDeepStrictEqual(allOf(contents), sound)) await expectAsLibrary(path);
      }
      expect(refused).toBeGreaterThan(10);
      writeFileSync(path, bytes.subarray(0, -1));
      expect(plain(path)).toBeUndefined();
    },
  );
});
