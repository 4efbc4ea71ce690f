// The types of proxy.js, and what each member does.
//
// A call "lands" when the proxy forwards it and the emulator runs it, whether or not the client hears of that.
//
// Unless it is opaque, the proxy acts as a gRPC server. Only calls whose request is a single message work, so Listen
// and Write do not. A connection carries at most 100 streams at once, and is closed at the fourth ping with no reply
// between. A call is answered DEADLINE_EXCEEDED when its timeout passes, and UNAVAILABLE if the emulator cannot be
// reached.
import type { IncomingHttpHeaders } from 'node:http2';
import type { Sandbox, startSandbox } from './sandbox.js';

/** The call never runs, and is answered UNAVAILABLE. */
export const BEFORE: string;
/** It lands, and its stream is reset halfway through the reply. */
export const AFTER: string;
/** It lands, and its stream is reset with CANCEL, as a gRPC server may do when a timeout passes. */
export const CANCELLED: string;
/** It never runs, and is answered PERMISSION_DENIED, which no client tries again. */
export const DENIED: Status;
/** It never runs, and its stream is reset with REFUSED_STREAM. */
export const REFUSED: string;
/**
 * A GOAWAY names an earlier stream as the last, so neither this call nor a later one of its connection runs. If a later
 * one has run already, the GOAWAY has to cover it, and this call is REFUSED.
 */
export const BEYOND_GOAWAY: string;
/** It lands. A GOAWAY that covers it follows, and its connection closes with no reply. */
export const DROPPED: string;
/** It lands, and its reply ends cleanly, but with neither its last message nor a status. */
export const NO_STATUS: string;
/** It is answered UNAVAILABLE at once, and lands after the wait, unless its timeout has passed by then. */
export function late(promiseOrMillis: Promise<unknown> | number): Late;

type Late = { landsAfter: Promise<unknown> | number };
/** The call never runs, and fails with this gRPC status. */
type Status = { code: number; message: string };
/** A function is awaited between the call's landing and its reply. With no fate, the call passes. */
export type Fate = string | Status | Late | (() => unknown) | undefined | void;
/**
 * It delays a call by awaiting. The call lands even if its client has gone, but not once its timeout has passed. If it
 * throws, or gives a string that is no fate, the error goes to stderr and the call is answered INTERNAL.
 */
export type Decide = (call: Call) => Fate | Promise<Fate>;

export interface Call {
  method: string;
  /** The request's bytes, read as latin1. Only ASCII text appears in it as it was written. */
  text: string;
  headers: IncomingHttpHeaders;
  /** The paths that a commit names. */
  writes: string[];
}

export interface Delays {
  /** Milliseconds, half of which are added each way. */
  roundTrip?: number;
  /** How long a commit waits for each of its writes, before it is forwarded. */
  millisPerWrite?: number;
}

export interface FirestoreProxy {
  host: string;
  /**
   * This is approximate, since it counts document names in the bytes sent. A missing document and a reference count
   * too, and a name split between two chunks may not.
   */
  documentsReturned(): number;
  /** From now on the connections that are open carry nothing, and stay open. New ones work. */
  silence(): void;
  /** Destroys the open connections, then accepts each new one and destroys it at once. `false` ends that. */
  cutOff(isCut: boolean): void;
  close(): void;

  // The rest do nothing on an opaque proxy.

  decide: Decide;
  /** Runs `action` with this `decide`, and then puts the previous one back. */
  during<Result>(decide: Decide, action: () => Result): Promise<Awaited<Result>>;
  /** Runs `action` so that the jobs that it queues are left untouched. */
  leavingJobs<Result>(action: () => Result): Promise<Awaited<Result>>;
  /**
   * Sends each open connection a GOAWAY with the id 2^31-1, and a round trip later one with its real last stream. It
   * closes once its calls in hand have finished.
   */
  rotate(): void;
  millisPerWrite: number;
  /** A commit's paths are added before it is forwarded, and again after its reply. Whoever follows them clears it. */
  written: Set<string>;
  /** Set it to break the product's guard against races, and so to test a harness that should find them. */
  dropsPreconditions: boolean;
  /**
   * Set it to refuse a commit over 10 MiB, index entries included. Each commit then costs a read. The limits on a
   * document's number of entries and on an entry's size are not checked. The size of an array transform is approximate.
   */
  enforcesSize: boolean;
  /** The path of the indexes that count towards a commit's size. */
  indexFile: string;
  /** The most seen of each, which a test may reset. Bytes are counted only while `enforcesSize` is set. */
  largestCommit: { writes: number; bytes: number };
}

/** `upstream` gives the emulator's `host:port`. An `opaque` proxy only passes bytes, which costs far less CPU. */
export function startProxy(upstream: () => string, options?: Delays & { opaque?: boolean }): Promise<FirestoreProxy>;
/** A sandbox whose functions reach Firestore through `sandbox.proxy`. Stopping it stops both. */
export function startProxiedSandbox(
  options?: Delays & Parameters<typeof startSandbox>[0],
): Promise<Sandbox & { proxy: FirestoreProxy }>;

export function readsJob(call: Call): boolean;
export function isQuery(call: Call): boolean;
export function callNamer(): (call: Call) => string;
