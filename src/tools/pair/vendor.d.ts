declare module 'sentencex' {
  export default function segment(language: string, text: string): string[];
}

/** Its own types leave out the endings of their imports, so Node's resolution finds none of them. */
declare module 'media-captions' {
  export type VTTNode = { type: string; data?: string; children?: VTTNode[] };
  export function parseVTTTimestamp(text: string): number | null;
  export function tokenizeVTTCue(cue: {
    startTime: number;
    endTime: number;
    text: string;
  }): VTTNode[];
}
