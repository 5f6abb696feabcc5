/** How many points a sweep takes. */
export const [USUAL_SAMPLES, MIN_SAMPLES, MAX_SAMPLES] = [2048, 2, 1_000_000];
