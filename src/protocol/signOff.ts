// What the report's page is given.
export type { Drawings, Parity, WorstPicture } from '../analysis/signOff/drawings';
export { parseWithArrays } from '../formats/arrayJson';
