const width = 100;

/** A list after a lead-in, with commas, broken into lines. Nothing for an empty list. */
export function wrapList(lead: string, items: string[], tail = ''): string[] {
  const lines: string[] = [];
  const indent = `${/^ */.exec(lead)?.[0] ?? ''}  `;
  items.forEach((item, index) => {
    const word = item + (index < items.length - 1 ? ',' : tail);
    const last = lines.pop();
    if (last === undefined) lines.push(lead + word);
    else lines.push(...(last.length + word.length < width ? [`${last} ${word}`] : [last, indent + word]));
  });
  return lines;
}
