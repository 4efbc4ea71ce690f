// What a test can have happen to a call. proxy.d.ts describes each.
export const BEFORE = 'before it lands';
export const AFTER = 'after it lands';
export const CANCELLED = 'with its stream cancelled';
export const DENIED = { code: 7, message: 'injected' };
export const REFUSED = 'with its stream refused';
export const BEYOND_GOAWAY = 'beyond a GOAWAY';
export const DROPPED = 'with its connection';
export const NO_STATUS = 'with no status';
export const late = (landsAfter) => ({ landsAfter });
