/** Remembers the answers used most recently. A key is any JSON; its spans are ignored, as they move with each edit. */
export class Memo {
  private readonly answers = new Map<string, unknown>();

  constructor(private readonly capacity: number) {}

  get<Answer>(parts: unknown[], compute: () => Answer): Answer {
    const key = JSON.stringify(parts, (name, value: unknown) => (name === 'span' ? undefined : value));
    const answer = this.answers.has(key) ? (this.answers.get(key) as Answer) : compute();
    this.answers.delete(key);
    this.answers.set(key, answer);
    for (const oldest of this.answers.keys()) {
      if (this.answers.size <= this.capacity) break;
      this.answers.delete(oldest);
    }
    return answer;
  }
}
