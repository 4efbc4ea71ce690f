import type { Rider, Sandbox } from './sandbox.js';

export function crowdOf(sandbox: Sandbox, count: number, options?: { signIn?: boolean }): Promise<Rider[]>;
export function enrolWithPhones(sandbox: Sandbox, groupId: string, riders: { uid: string }[]): Promise<void>;
