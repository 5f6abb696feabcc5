import * as z from 'zod';

// Zod compiles its validators if it may, and finds that out by touching `navigator` and trying `eval`. VS Code reports
// the first as a fault. This must run before any schema is made.
z.config({ jitless: true });
