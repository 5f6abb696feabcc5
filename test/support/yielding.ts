import { setTimeout } from 'node:timers/promises';
import { afterEach } from 'vitest';

// Tests that block would otherwise keep a worker from hearing the runner, which gives up on it after a minute.
afterEach(() => setTimeout(1));
