/** A sentence, a line under `lines`, or a cue. */
export interface Sentence {
  /** On one line, with single spaces. */
  readonly text: string;
  /** From 0. Blank lines count under `lines`, and so do empty cues. */
  readonly number: number;
  /** Its place in the document's text. */
  readonly start: number;
  readonly end: number;
  readonly endsParagraph: boolean;
  /** When a cue appears and goes. */
  readonly seconds?: readonly [number, number];
}

export interface Document {
  /** For messages. */
  readonly name: string;
  readonly text: string;
  readonly sentences: readonly Sentence[];
}
