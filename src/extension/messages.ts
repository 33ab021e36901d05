/** A notification turns `[text](command:…)` into a link, and these messages quote the user's names and cells. */
export function inert(message: string): string {
  return message.replaceAll('](', '] (');
}
