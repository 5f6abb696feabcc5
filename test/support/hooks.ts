import { afterAll } from 'vitest';
import { cleanUps } from './sharedScratch';

afterAll(() => cleanUps.toReversed().forEach((cleanUp) => cleanUp()));
