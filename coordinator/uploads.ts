import { status } from '@grpc/grpc-js';
import type { Upload } from '../proto/generated.js';
import { invalid, RpcError } from '../proto/rpc-error.js';
import { noteShortLived } from '../src/runtime/arrays/shared-memory.js';
import type { Metrics } from './metrics.js';

const MAX_AT_ONCE = 16;

/** Receives clients' uploads, within limits on their size and number. */
export class Uploads {
  private underWay = 0;

  constructor(
    private readonly maxBytes: number,
    private readonly metrics: Metrics,
  ) {}

  /** Gives `use` the first message, and exactly the bytes that it announces. */
  async receive(
    messages: AsyncIterable<Upload>,
    use: (head: Upload, bytes: AsyncIterable<Uint8Array>) => Promise<void>,
  ): Promise<void> {
    if (this.underWay >= MAX_AT_ONCE) {
      throw new RpcError(status.UNAVAILABLE, `${MAX_AT_ONCE} uploads are under way already`);
    }
    this.underWay++;
    try {
      const rest = messages[Symbol.asyncIterator]();
      const first = await rest.next();
      if (first.done) throw invalid('the upload is empty');
      const head = first.value;
      if (head.size > this.maxBytes) {
        const problem = `an upload of ${head.size} bytes is over the coordinator's --max-upload, ${this.maxBytes} bytes`;
        throw new RpcError(status.RESOURCE_EXHAUSTED, problem);
      }
      await use(head, this.bytesOf(head, rest));
    } finally {
      this.underWay--;
    }
  }

  private async *bytesOf(
    head: Upload,
    rest: AsyncIterator<Upload>,
  ): AsyncGenerator<Uint8Array, void> {
    let received = 0;
    for (let next: IteratorResult<Upload> = { value: head }; !next.done; next = await rest.next()) {
      const { data } = next.value;
      received += data.length;
      if (received > head.size) throw invalid('more bytes came than announced');
      this.metrics.countBytes('uploads', data.length);
      noteShortLived(data.length);
      yield data;
    }
    if (received < head.size) throw invalid(`fewer bytes came than the ${head.size} announced`);
  }
}
