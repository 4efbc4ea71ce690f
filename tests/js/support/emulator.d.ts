import type { Sandbox, StoredDocument } from './sandbox.js';

export function store(sandbox: Sandbox, documents: { path: string; fields?: object }[]): Promise<string[]>;
export function resetTo(sandbox: Sandbox, documents: StoredDocument[]): Promise<void>;
export function clones(documents: StoredDocument[], ids: string[], count: number): StoredDocument[];
export function idOf(document: StoredDocument): string;
