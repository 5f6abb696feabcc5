// The CF conventions, for netCDF in either form: missing data (section 2.5.1), packed data (8.1) and coordinates (4, 5).
import { widthOf, type NumberType } from '../bytes/numberTypes';
import { numbersOf, textOf, type Contents, type StoredVariable } from '../contents';

/** What netCDF leaves in floats that were never written. */
const DEFAULT_FILL = 9.969209968386869e36;
/** The same for integers, where no _FillValue is given. Bytes have too few values to spare one. */
const INTEGER_FILLS: Partial<Record<NumberType, number>> = {
  i2: -32767,
  u2: 65535,
  i4: -2147483647,
  u4: 4294967295,
  i8: -(2 ** 63),
  u8: 2 ** 64,
};
const NAMING_ATTRIBUTES = ['bounds', 'climatology', 'coordinates', 'cell_measures', 'grid_mapping'];

/** Unpacks stored numbers in place. Missing values are told before unpacking, as they are stated in the stored type. */
function unpacker({
  attributes = [],
  type = 'f8',
  dimensions,
}: StoredVariable): (values: Float64Array) => void {
  const numbers = (key: string): number[] => numbersOf(attributes, key) ?? [];
  const wrap =
    type.startsWith('i') && textOf(attributes, '_Unsigned') === 'true' ? 2 ** (8 * widthOf(type)) : 0;
  const stored = (key: string): number[] =>
    numbers(key).map((value) => (type === 'f4' ? Math.fround(value) : value < 0 ? value + wrap : value));
  // Plain HDF5, whose axes have no names, knows no such default.
  const unwritten =
    dimensions && wrap === 0 && stored('_FillValue').length === 0 ? INTEGER_FILLS[type] : undefined;
  const missing = [...stored('_FillValue'), ...stored('missing_value'), unwritten ?? DEFAULT_FILL];
  const [[scale = 1], [offset = 0]] = [numbers('scale_factor'), numbers('add_offset')];
  const [low = stored('valid_min').at(0) ?? -Infinity, high = stored('valid_max').at(0) ?? Infinity] =
    stored('valid_range');
  // Some archives state the range of packed integers in the units of the unpacked values, as floats.
  const isRangeUnpacked =
    !type.startsWith('f') &&
    attributes.some((one) => /^valid_(range|min|max)$/.test(one.name) && one.type?.startsWith('f'));
  return (values) => {
    for (let k = 0; k < values.length; k++) {
      const raw = values[k] < 0 ? values[k] + wrap : values[k];
      const value = raw * scale + offset;
      const judged = isRangeUnpacked ? value : raw;
      let isMissing = judged < low || judged > high;
      for (let m = 0; m < missing.length; m++) isMissing ||= raw === missing[m];
      values[k] = isMissing ? NaN : value;
    }
  };
}

function isTime({ name, shape, attributes = [] }: StoredVariable): boolean {
  const isMarked =
    textOf(attributes, 'axis') === 'T' ||
    textOf(attributes, 'standard_name') === 'time' ||
    /^\s*\w+ since /.test(textOf(attributes, 'units'));
  return shape.length === 1 && shape[0] > 1 && isMarked && !/reference/.test(name);
}

/** The variables in physical units, with NaN for what is missing, and with those marked that only describe others. */
export function withCfConventions(contents: Contents): Contents {
  const named = new Set(
    contents.variables.flatMap(({ attributes = [] }) =>
      NAMING_ATTRIBUTES.flatMap((key) => textOf(attributes, key).split(/\s+/)),
    ),
  );
  const variables = contents.variables.map((variable): StoredVariable => {
    const { name, attributes = [], dimensions } = variable;
    if (variable.isComplex || (!dimensions && attributes.length === 0)) return variable;
    const unpack = unpacker(variable);
    const units = textOf(attributes, 'units');
    return {
      ...variable,
      ...(units && { units }),
      role: isTime(variable)
        ? 'time'
        : named.has(name) || String(dimensions) === name
          ? 'coordinate'
          : undefined,
      read(slice): ReturnType<StoredVariable['read']> {
        const array = variable.read(slice);
        unpack(array.data);
        return array;
      },
    };
  });
  return { ...contents, variables };
}
