import { serveJob } from '../../src/training/jobs';

/** Stands in for helping threads: it takes one request at a time, and all that passes is copied. `served` has the names of its jobs. */
export function copyingThreads() {
  const served = new Set<string>();
  let queue = Promise.resolve();
  const help = (request, onReply) => {
    const copy = structuredClone(request);
    return (queue = queue.then(() =>
      serveJob(copy, (reply) => {
        served.add(request.name);
        onReply(structuredClone(reply));
      }),
    ));
  };
  return { count: 3, help, served };
}
