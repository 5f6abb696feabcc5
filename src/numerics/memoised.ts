/** `compute`, with its result kept for as long as both arguments live. They must not change. */
export function memoised<A extends object, B extends object, Result>(
  compute: (a: A, b: B) => Result,
): (a: A, b: B) => Result {
  const known = new WeakMap<A, WeakMap<B, Result>>();
  return (a, b) => {
    const results = known.get(a) ?? new WeakMap<B, Result>();
    known.set(a, results);
    if (!results.has(b)) results.set(b, compute(a, b));
    return results.get(b) as Result;
  };
}

/** The same for one argument. */
export function remembered<A extends object, Result>(compute: (a: A) => Result): (a: A) => Result {
  const both = memoised((a: A) => compute(a));
  return (a) => both(a, a);
}

/** Makes a value when it is first asked for. */
export function lazy<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}
