/** Takes the framing out of a chunked body. */
export class Dechunker {
  ended = false;
  private line = '';
  private dataLeft = 0;

  /** Throws if it is not chunked as it should be. */
  push(bytes: Buffer): Buffer[] {
    const parts: Buffer[] = [];
    for (let at = 0; at < bytes.length && !this.ended;) {
      if (this.dataLeft === 0) {
        this.readSize(String.fromCharCode(bytes[at++]!));
        continue;
      }
      const part = bytes.subarray(at, at + this.dataLeft);
      parts.push(part);
      at += part.length;
      this.dataLeft -= part.length;
    }
    return parts;
  }

  private readSize(character: string): void {
    if (character !== '\n' && (this.line += character).length < 256) return;
    const line = this.line.trim();
    this.line = '';
    // The line end after a chunk's data.
    if (line === '') return;
    if (character !== '\n' || !/^[\da-f]{1,8}(;|$)/i.test(line)) throw new Error('its chunked encoding is broken');
    this.dataLeft = parseInt(line, 16);
    this.ended = this.dataLeft === 0;
  }
}
