import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { replaceFile } from '../atomicWrite';
import { removeFile } from '../remove';
import { newHdf5Module } from './hdf5Library';

export type AddDataSet = (name: string, shape: number[], values: Float64Array | Int32Array) => void;

/** Writes the data sets that `fill` adds, one at a time, into the file's root. */
export async function writeHdf5(path: string, fill: (add: AddDataSet) => void): Promise<void> {
  // The instance that reads is kept from writing, so this is another.
  const module = await newHdf5Module();
  const partial = resolve(`${path}.${process.pid}.partial`);
  removeFile(partial);
  // Node says why a file cannot be made, and the library does not.
  writeFileSync(partial, '', { flag: 'wx' });
  const check = (status: number | bigint): void => {
    if (status < 0) throw new Error(`${path} could not be written. The disk may be full.`);
  };
  try {
    const id = module.open(partial, module.H5F_ACC_TRUNC, false, -1, -1);
    check(id);
    try {
      fill((name, shape, values) => {
        const address = module._malloc(Math.max(1, values.byteLength));
        check(address - 1);
        module.HEAPU8.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), address);
        const sizes = shape.map(BigInt);
        const type = (
          values instanceof Float64Array ? module.H5T_class_t.H5T_FLOAT : module.H5T_class_t.H5T_INTEGER
        ).value;
        const metadata = {
          type,
          size: values.BYTES_PER_ELEMENT,
          signed: true,
          littleEndian: true,
          vlen: false,
          total_size: values.length,
          shape: sizes,
          maxshape: sizes,
          chunks: null,
          compression: 0,
          compression_opts: [],
          track_order: false,
        };
        check(module.create_dataset(id, `/${name}`, BigInt(address), metadata));
        module._free(address);
      });
    } finally {
      check(module.close_file(id));
    }
    replaceFile(partial, path);
  } finally {
    removeFile(partial);
  }
}
