/** The trainings that are to write a checkpoint if they must stop early. */
export class Suspension {
  private readonly saves = new Set<() => Promise<void>>();

  /** Returns a function that takes `save` off again. */
  add(save: () => Promise<void>): () => void {
    this.saves.add(save);
    return () => this.saves.delete(save);
  }

  /** Halts them for good, and resolves once their checkpoints are written. */
  async suspend(): Promise<void> {
    await Promise.all([...this.saves].map((save) => save()));
  }
}
