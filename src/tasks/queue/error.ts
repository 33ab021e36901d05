/** The queue cannot be used. Its message never holds a password. */
export class QueueError extends Error {
  override readonly name = 'QueueError';
}
