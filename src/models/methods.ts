import type { Method } from './method';
import { operatorInference } from './stateSpace/method';
import { steadyMethod } from './steady/method';
import { interpolationMethod } from './trajectory/method';
import { wglasdiMethod } from './wglasdi/method';

/** Every method, simplest first. */
export const METHODS: Method[] = [steadyMethod, interpolationMethod, operatorInference, wglasdiMethod];
