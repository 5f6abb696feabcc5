import { setTimeout } from 'node:timers/promises';
import { afterAll, afterEach } from 'vitest';
import { cleanUps } from './sharedScratch';

// Tests that block would otherwise keep a worker from hearing the runner, which gives up on it after a minute.
afterEach(() => setTimeout(1));

afterAll(() => cleanUps.toReversed().forEach((cleanUp) => cleanUp()));
