import { plural } from '../src/errors.js';
import { ENCODING, READING, type Phase } from '../src/runtime/files/progress.js';

/** Works out speeds and times from one report of a phase after another. */
export class Pace {
  private phase?: { name: string; seconds: number; pairs: number };
  /** Reading and encoding each have a share of their own, and all other phases have one together. */
  private work?: { kind: string; seconds: number; share: number };

  describe({ name, pairs, share }: Phase, seconds: number): string {
    const isReading = name === READING;
    const kind = isReading || name === ENCODING ? name : 'other';
    const phase = (this.phase = this.phase?.name === name ? this.phase : { name, seconds, pairs });
    if (share !== undefined && this.work?.kind !== kind) this.work = { kind, seconds, share };
    const [{ work }, parts] = [this, [] as string[]];
    if (share === undefined && pairs > 0) parts.push(plural(Math.round(pairs), 'pair'));
    if (pairs > phase.pairs && seconds > phase.seconds) {
      const speed = (pairs - phase.pairs) / (seconds - phase.seconds);
      parts.push(`${plural(Math.round(Number(speed.toPrecision(3))), 'pair')}/s`);
    }
    if (share !== undefined && work && share > work.share) {
      const left = ((1 - share) * (seconds - work.seconds)) / (share - work.share);
      parts.push(`${duration(left)} left${isReading ? ' to read' : ''}`);
    }
    return parts.length > 0 ? `${name}: ${parts.join(', ')}` : name;
  }
}

export function duration(seconds: number): string {
  if (seconds < 100) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 100 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
