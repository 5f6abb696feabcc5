/** The reason of an abort that no user asked for, as at a logout. Jobs on a cluster then run on, for a resumed run to find. */
export class Shutdown extends Error {}
