import type { Sandbox } from './sandbox.js';

export interface Point {
  lat: number;
  lng: number;
}

export function geohash(point: Point): string;
export function pointAt(centre: Point, km: number, turn: number): Point;
export function plantGroups(sandbox: Sandbox, points: Point[]): Promise<string[]>;
