import { asInputError } from '../../config/inputError';
import { openDataFile, type DataFile } from '../../formats/dataFile';

export async function withDataFile<T>(path: string, use: (file: DataFile) => T): Promise<T> {
  let file: DataFile | undefined;
  try {
    return use((file = await openDataFile(path)));
  } catch (error) {
    throw asInputError(path, error);
  } finally {
    file?.close();
  }
}
